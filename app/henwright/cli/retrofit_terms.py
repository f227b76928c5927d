"""The objective and limits of a change to an existing plant, which several commands take alike."""

from typing import Any

from henwright.cli.options import Options, Parser, names
from henwright.cli.quantities import quantity
from henwright_core.contracts.retrofit_goal import TERMS

_LIMITS = {
    "payback": ("YEARS", "the longest payback"),
    "budget": ("MONEY", "the most to invest"),
    "max_area": ("M2", "the most area to add, that of new units included"),
}


def add_terms(parser: Parser, title: str, objective: str = "by default cost, if it has the data") -> None:
    add = parser.add_argument_group(title).add_argument
    add("--objective", metavar="NAME", help=f"cost, for the most net saving, or energy; {objective}")
    for key, (shape, meaning) in _LIMITS.items():
        add(f"--{key.replace('_', '-')}", type=quantity("m²" if key == "max_area" else ""), metavar=shape, help=meaning)
    add("--keep", type=names, action="extend", default=[], metavar="UNITS", help="units not to move or enlarge")


def terms_of(options: Options) -> dict[str, Any]:
    return {key: value for key in TERMS if (value := getattr(options, key)) is not None}
