"""What a column heading means."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from henwright.reading.cells.unit_text import measure_of

_T = r"(?:t|temp|temperature|temperatur)"
_STATE = r"(?:vapou?r|vap)(?:mass|mole|molar)?(?:fraction|frac)|vf|(?:steam)?quality|dryness(?:fraction)?|x|state|phase"
OVERALL_U = r"u|uvalue|overall(?:u|htc|(?:heattransfer)?(?:coefficient|coeff|coef))"


def _either_way(words: str, letters: str) -> str:
    return rf"(?:{_T}[hc]?)?(?:{words}){_T}?|{_T}(?:{letters})"


def _state_at(words: str) -> str:
    return rf"(?:{words})(?:{_STATE})|(?:{_STATE})(?:at)?(?:{words})"


_PATTERNS = {
    "temperature": rf"{_T}(?:level|sat)?|level|saturation{_T}",
    "supply": _either_way("supply|source|start|starting|initial|inlet|input|in|from|entry", "s|i|sup|src|1|ein"),
    "target": _either_way("target|end|final|outlet|output|out|to|exit|return", "t|o|f|e|tar|targ|tgt|2|aus"),
    "supply_state": _state_at("supply|inlet|in|initial"),
    "target_state": _state_at("target|outlet|out|final"),
    "cp": r"[mn]?cp|mc|ndotcp|fcp?|wcp?|mdotcp|cpflow(?:rate)?|flowheatcapacity|(?:heat)?capacity(?:flow)?(?:rate)?",
    "duty": r"q|qdot|[dδ]h|δq|delta[hq]|(?:heat)?(?:duty|load)|heat(?:flow)?(?:rate)?|power|enthalpy(?:change|flow)?",
    "mass_flow": r"m|n|[mn]dot|(?:mass|molar|mole)(?:flow)?rate|(?:mass|molar|mole)?flow(?:rate)?",
    "specific_heat": r"c|(?:specific|spec|molar|mass)(?:heat(?:capacity)?|cp)|cp(?:spec|specific|mass|molar)",
    "latent_heat": r"latent(?:heat)?|λ|[dδ]?hvap|hfg",
    "h": r"h|htc|α|alpha|(?:film|heattransfer|filmheattransfer|ht)(?:coefficient|coeff|coef)?",
    "u": OVERALL_U,
    "dt_contribution": r"(?:δ|d|delta)t(?:min)?(?:cont|contr|contrib|contribution|shift)|contribution|shift",
    "dtmin": r"(?:δ|d|delta)tmin(?:imum)?",
    "cumulative": r"(?:cumulative|cum|accumulated)(?:heat)?(?:duty|heat|load|flow|q|enthalpy)",
    "enthalpy": r"(?:specific|mass|molar)enthalpy",
    "pressure": r"p|press|(?:steam|saturation)?pressure",
    "efficiency": r"(?:thermal|fuel|furnace|boiler)?efficiency|η|eta",
    "start": r"(?:start|starting|begin)(?:time|hours?)|time(?:start|on|from)|(?:from|on)(?:time|hours?)|hoursfrom",
    "end": r"(?:end|ending|stop|finish)(?:time|hours?)|time(?:end|stop|off|to)|(?:to|off)(?:time|hours?)|hoursto|stop",
    "price": r"(?:utility|stream|unit|annual)?(?:price|cost)",
    "max_load": r"max(?:imum)?(?:load|duty|heatflow)|limit",
    "kind": r"(?:stream|utility)?(?:type|kind)|designation|hot(?:or)?cold|hc|typ",
    "is_utility": r"isutility",
    "name": r"(?:process|hot|cold)?(?:streams?|utility|utilities)(?:name|id)?|names?|tag|label|id",
    "description": r"(?:stream)?(?:description|details?)|service",
    "fluid": r"fluid|medium|substance",
    "soft": r"soft(?:target|stream)?|issoft",
    "number": r"(?:stream)?(?:no|nr|number|num)|#",
    "unit": r"units?",
    "zone": r"(?:process)?zone|subsystem|section|plant|process",
    "forbidden": r"forbidden(?:match|matches)?",
    "follows": r"follows(?:on)?(?:from)?(?:stream)?|continues",
    "active": r"active|included?|use",
    **{f"own_{key}": rf"dutycost{key}" for key in "abc"},
    "a": r"hxunitcost|fixedcost",
    "b": r"(?:hx)?area(?:cost)?coeff(?:icient)?|variablecost",
    "c": r"(?:hx)?(?:area|cost)exp(?:onent)?|aexp",
}
_FIELDS = {field: re.compile(pattern) for field, pattern in _PATTERNS.items()}
_SIDED = "supply", "target", "cp", "duty", "mass_flow", "specific_heat", "h", "dt_contribution", "number", "name"

_LABELS = "name", "description", "number", "zone", "unit", "unused"
_CHOICES = "kind", "code", "is_utility", "active", "soft", "fluid", "supply_state", "target_state"
_OTHER_STREAMS = "forbidden", "follows", "hot", "cold", "shell", "tube"
TEXT = (*_LABELS, *_CHOICES, *_OTHER_STREAMS)
"""The fields that hold words, and not figures."""

_SETTLED_BY_UNIT = {
    ("cp", "specific heat"): "specific_heat",
    ("specific_heat", "cp"): "cp",
    ("mass_flow", "cp"): "cp",
    ("h", "power"): "duty",
    ("duty", "latent heat"): "latent_heat",
    ("h", "latent heat"): "enthalpy",
    ("supply", "time"): "start",
    ("target", "time"): "end",
}
_VAGUE = {
    **{(words, "power"): "duty" for words in ("capacity", "heatcapacity", "energy", "rate", "flow", "demand")},
    **{(words, "cp"): "cp" for words in ("heatflow", "heatflowrate", "heatrate", "rate")},
    ("enthalpy", "latent heat"): "enthalpy",
}
_CALLED = {
    "supply": "supply temperature",
    "target": "target temperature",
    "cp": "CP",
    "h": "film coefficient",
    "u": "overall coefficient U",
    "clean_u": "clean U",
    "ua": "UA",
    "dt_contribution": "ΔT contribution",
    "dtmin": "ΔTmin",
    "emat": "EMAT",
    "kind": "type",
    "cumulative": "cumulative duty",
    "max_load": "maximum duty",
    "start": "start time",
    "end": "end time",
    "cycle": "cycle time",
    "tolerance": "curve tolerance",
    "hours": "operating hours",
    "years": "number of years",
    "interest": "interest rate",
    "a": "fixed cost",
    "b": "area coefficient",
    "c": "area exponent",
    "added_a": "added area fixed cost",
    "added_b": "added area coefficient",
    "added_c": "added area exponent",
    "move": "move cost",
    "split": "split cost",
}


def called(field: str) -> str:
    """What a message calls a field of a table, or a setting."""
    return _CALLED.get(field, field.replace("_", " "))


class Heading(NamedTuple):
    """`unit` is as written. `field` is None for a column that means nothing to henwright."""

    field: str | None
    unit: str = ""
    text: str = ""
    side: str | None = None
    """Hot or cold, where it says so, as "cold supply temp" does."""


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
    bare = re.fullmatch(r"(?:hot|cold)(?:streams?|side)?(.{2,})|(.{2,}?)(?:of)?(?:hot|cold)(?:streams?)?", whole)
    if bare and (found := next((field for field in _SIDED if _FIELDS[field].fullmatch(bare[1] or bare[2])), None)):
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
    for cut in re.finditer(r"\s+in\s+|[\s,/_:-]+|(?=°)|(?=(?i:[km]w ?/))", words):
        rest = words[cut.end() :]
        unit = rest if "/" in rest else rest.replace("_", "/")
        unit = unit if measure_of(unit) or " " not in unit else unit.replace(" ", "/", 1)
        if measure_of(unit) and (field := field_of(words[: cut.start()])) and field not in TEXT:
            return Heading(field, unit, text)
    return Heading(None, words[bracket.end() :].rstrip(")] ") if bracket else "", text)


def _repeats(inside: str, before: str, field_of: Callable[[str], str | None]) -> bool:
    field = field_of(inside)
    is_symbol = field == field_of(before) or (field, field_of(before)) == ("cp", "specific_heat")
    is_hours = inside == "h" and field_of(before) != "h"
    return (field is not None and is_symbol and measure_of(inside) is None) or (inside in ("h", "-") and not is_hours)


def settled(heading: Heading) -> Heading:
    """Cp in kJ/kg·K is a specific heat, H or Capacity in kW a duty, Start in hours a time, and F in kW/K a CP."""
    if heading.field and (side := re.search(r"(?i)(?<![a-z])(hot|cold)|(hot|cold)(?![a-z])", heading.text)):
        heading = heading._replace(side=side[0].lower() if heading.field in _SIDED else None)
    if (measure := measure_of(heading.unit)) is None:
        return heading
    kind, words = measure.kind.removesuffix(" by moles"), squeezed(heading.text.partition(heading.unit)[0])
    if heading.field is None and len(words) <= 2:
        return heading._replace(field={"cp": "cp", "mass flow": "mass_flow"}.get(kind))
    if vague := _VAGUE.get((re.sub("^(hot|cold)", "", words), kind)):
        return heading._replace(field=vague)
    return heading._replace(field=_SETTLED_BY_UNIT.get((heading.field or "", kind), heading.field))
