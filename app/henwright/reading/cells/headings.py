"""What a column heading means."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from henwright.reading.cells.unit_text import measure_of

_T = r"(?:t|temp|temperature|temperatur)"


def _either_way(words: str, letters: str) -> str:
    return rf"(?:{_T}[hc]?)?(?:{words}){_T}?|{_T}(?:{letters})"


_PATTERNS = {
    "temperature": rf"{_T}(?:level|sat)?|level|saturation{_T}",
    "supply": _either_way("supply|source|start|starting|initial|inlet|in|from|entry", "s|i|sup|src|1|ein"),
    "target": _either_way("target|end|final|outlet|out|to|exit|return", "t|o|f|e|tar|targ|tgt|2|aus"),
    "cp": r"m?cp|mc|fcp?|wcp?|mdotcp|cpflow(?:rate)?|flowheatcapacity|(?:heat)?capacity(?:flow)?(?:rate)?",
    "duty": r"q|qdot|[dδ]h|δq|delta[hq]|(?:heat)?(?:duty|load)|heat(?:flow)?(?:rate)?|power|enthalpy(?:change|flow)?",
    "mass_flow": r"m|mdot|massflow(?:rate)?|massrate|flow(?:rate)?",
    "specific_heat": r"c|specificheat(?:capacity)?",
    "latent_heat": r"latent(?:heat)?|λ|[dδ]?hvap|hfg",
    "h": r"h|htc|α|alpha|(?:film|heattransfer|filmheattransfer|ht)(?:coefficient|coeff|coef)?",
    "u": r"u|uvalue|overall(?:u|htc|(?:heattransfer)?(?:coefficient|coeff|coef))",
    "dt_contribution": r"(?:δ|d|delta)t(?:min)?(?:cont|contr|contrib|contribution|shift)|contribution|shift",
    "price": r"(?:utility|stream|unit|annual)?(?:price|cost)",
    "max_load": r"max(?:imum)?(?:load|duty|heatflow)|limit",
    "kind": r"(?:stream|utility)?(?:type|kind)|designation|hot(?:or)?cold|hc|typ",
    "is_utility": r"isutility",
    "name": r"(?:process|hot|cold)?(?:streams?|utility|utilities)(?:name|id)?|names?|tag|label|id",
    "description": r"(?:stream)?description|service",
    "number": r"(?:stream)?(?:no|nr|number|num)|#",
    "unit": r"units?",
    "zone": r"(?:process)?zone|subsystem|section|plant|process",
    "forbidden": r"forbidden(?:match|matches)?",
    "follows": r"follows(?:on)?(?:from)?(?:stream)?|continues",
    "active": r"active|included?|use",
    "a": r"hxunitcost|fixedcost",
    "b": r"(?:hx)?area(?:cost)?coeff(?:icient)?|variablecost",
    "c": r"(?:hx)?(?:area|cost)exp(?:onent)?|aexp",
}
_FIELDS = {field: re.compile(pattern) for field, pattern in _PATTERNS.items()}

TEXT: tuple[str, ...] = (
    "kind",
    "is_utility",
    "name",
    "description",
    "number",
    "unit",
    "zone",
    "forbidden",
    "follows",
    "active",
)
TEXT += ("hot", "cold", "shell", "tube")  # An exchanger's two streams.

_SETTLED_BY_UNIT = {
    ("cp", "specific heat"): "specific_heat",
    ("specific_heat", "cp"): "cp",
    ("mass_flow", "cp"): "cp",
    ("h", "power"): "duty",
    ("duty", "latent heat"): "latent_heat",
}


class Heading(NamedTuple):
    """`unit` is as written. `field` is None for a column that means nothing to henwright."""

    field: str | None
    unit: str = ""
    text: str = ""


def squeezed(text: str) -> str:
    """Lower case, with only letters and digits."""
    text = unicodedata.normalize("NFKC", text.replace("∆", "Δ").replace("ṁ", "m")).casefold()
    return re.sub(r"[^\w#]|_", "", text)


def _field(words: str) -> str | None:
    """A heading may say it twice, as in "Supply temperature T_in"."""
    if "*" in words or "'" in words:  # A shifted temperature.
        return None
    if re.fullmatch(r"(?:[Δ∆d]|delta)\W*T\W*min\s*/\s*2", words.strip(), re.IGNORECASE):
        return "dt_contribution"
    whole = squeezed(words)
    if found := next((field for field, pattern in _FIELDS.items() if pattern.fullmatch(whole)), None):
        return found
    for cut in range(1, len(whole)):
        for field, pattern in _FIELDS.items():
            symbol = _FIELDS["cp"] if field == "specific_heat" else pattern
            if max(cut, len(whole) - cut) > 3 and pattern.fullmatch(whole[:cut]) and symbol.fullmatch(whole[cut:]):
                return field
    return None


@lru_cache(maxsize=4096)
def heading_of(text: str, field_of: Callable[[str], str | None] = _field) -> Heading:
    """The field and the unit. `field_of` knows the words of one kind of table; by default, a stream table's.

    >>> [heading_of(text)[:2] for text in ("Supply Temp. T_in [°F]", "mCp, kW/K", "duty_MW", "Remarks")]
    [('supply', '°F'), ('cp', 'kW/K'), ('duty', 'MW'), (None, '')]
    """
    text = " ".join(text.split())
    if len(text) > 100:
        return Heading(None, "", text)
    # A symbol in brackets, as in "Supply temperature (Ts)", only repeats the name.
    words = re.sub(
        r"[(\[]([^()\[\]]*)[)\]]", lambda b: "" if _repeats(b[1], text[: b.start()], field_of) else b[0], text
    ).strip()
    if (bracket := re.search(r"[(\[]", words)) and (field := field_of(words[: bracket.start()])):
        return Heading(field, words[bracket.end() :].rstrip(")] ") if field not in TEXT else "", text)
    if field := field_of(words):
        return Heading(field, "", text)
    for cut in re.finditer(r"\s+in\s+|[\s,/_]+|(?=°)", words):
        rest = words[cut.end() :]
        unit = rest if "/" in rest else rest.replace("_", "/")
        if measure_of(unit) and (field := field_of(words[: cut.start()])) and field not in TEXT:
            return Heading(field, unit, text)
    return Heading(None, words[bracket.end() :].rstrip(")] ") if bracket else "", text)


def _repeats(inside: str, before: str, field_of: Callable[[str], str | None]) -> bool:
    field = field_of(inside)
    is_symbol = field == field_of(before) or (field, field_of(before)) == ("cp", "specific_heat")
    return (field is not None and is_symbol and measure_of(inside) is None) or inside in ("h", "-")


def settled(heading: Heading) -> Heading:
    """Cp in kJ/kg·K is a specific heat, H in kW a duty, and anything in kW/K a CP."""
    measure = measure_of(heading.unit)
    if measure is None:
        return heading
    if heading.field is None and len(squeezed(heading.text.partition(heading.unit)[0])) <= 2:
        return heading._replace(field={"cp": "cp", "mass flow": "mass_flow"}.get(measure.kind))
    return heading._replace(field=_SETTLED_BY_UNIT.get((heading.field or "", measure.kind), heading.field))
