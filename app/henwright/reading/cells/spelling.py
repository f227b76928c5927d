"""What a heading that is misspelt by a letter or two would mean."""

from functools import cache, lru_cache
from itertools import product

from henwright.reading.cells.headings import squeezed


@cache
def _spellings() -> dict[str, str]:
    def ends(*words: str) -> list[str]:
        pairs = list(product(words, ("temperature", "temp", "t")))
        return [*words, *(a + b for a, b in pairs), *(b + a for a, b in pairs)]

    known = {
        "supply": ends("supply", "source", "initial", "inlet", "input", "start"),
        "target": ends("target", "final", "outlet", "output"),
        "cp": ["heatcapacity", "heatcapacityflowrate", "heatcapacityflow", "heatcapacityrate", "capacityflowrate"],
        "duty": ["heatload", "heatduty", "heatflow", "enthalpy", "enthalpychange"],
        "mass_flow": ["massflow", "massflowrate", "flowrate", "molarflow"],
        "specific_heat": ["specificheat", "specificheatcapacity"],
        "h": ["filmcoefficient", "heattransfercoefficient"],
        "dt_contribution": ["dtcontribution", "δtcontribution"],
        "name": ["stream", "streamname"],
    }
    return {word: field for field, words in known.items() for word in words}


def _distance(a: str, b: str) -> int:
    """Letters put in, left out, changed, or swapped with the next."""
    rows = [list(range(len(b) + 1))]
    for i, one in enumerate(a, start=1):
        rows.append(row := [i])
        for j, other in enumerate(b, start=1):
            swapped = rows[-3][j - 2] + 1 if min(i, j) > 1 and (one, a[i - 2]) == (b[j - 2], other) else len(a)
            row.append(min(rows[-2][j] + 1, row[-1] + 1, rows[-2][j - 1] + (one != other), swapped))
    return rows[-1][-1]


@lru_cache(maxsize=1024)
def misspelt(words: str) -> str | None:
    """The field, if only one fits.

    >>> misspelt("Supply Temprature"), misspelt("Traget"), misspelt("Heat loss")
    ('supply', 'target', None)
    """
    typed = squeezed(words).removeprefix("hot").removeprefix("cold")
    most = 0 if len(typed) < 5 or "*" in words else 1 if len(typed) < 9 else 2
    near = [
        (_distance(typed, word), field)
        for word, field in _spellings().items()
        if most and abs(len(word) - len(typed)) <= most
    ]
    fields = {field for distance, field in near if distance == min(near)[0] <= most}
    return fields.pop() if len(fields) == 1 else None
