"""Units as people write them in headings: kW/K, kJ/kg·°C, Btu/hr-ft2-F, $/MWh, W m-2 K-1."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from henwright_core.basics.measures import AREA, BTU, MASS, POWER, PSI

_JOULES = {"j": 1e-3, "kj": 1.0, "mj": 1e3, "gj": 1e6}
_CALORIES = {"cal": 4.1868e-3, "kcal": 4.1868, "mcal": 4186.8, "gcal": 4.1868e6}
_WATT_HOURS = {"wh": 3.6, "kwh": 3600.0, "mwh": 3.6e6, "gwh": 3.6e9}
_ENERGY = _JOULES | _CALORIES | _WATT_HOURS | {"btu": BTU, "kbtu": 1e3 * BTU, "mmbtu": 1e6 * BTU}
_SECONDS = {"s": 1.0, "sec": 1.0, "min": 60.0, "d": 86400.0, "day": 86400.0}
_SECONDS |= dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0)
_MASS = MASS | {"g": 1e-3, "tonne": MASS["t"], "lbm": MASS["lb"]}
_MOLES = {"mol": 1e-3, "kmol": 1.0, "kgmol": 1.0, "kgmole": 1.0, "lbmol": 0.45359237, "lbmole": 0.45359237}
_BARS = {"bar": 1.0, "kpa": 1e-2, "mpa": 10.0, "pa": 1e-5, "atm": 1.01325, "psi": PSI}
ATMOSPHERE = 1.01325
_CURRENCY = re.compile(
    r"(?<![a-z])(k|mm?)? ?(?:(?:us|au?|ca?|nz|hk|r|sg?|nt|mx)? ?[$¢-¥\u20a0-\u20bf元円]|(?:usd|euros?|eur|gbp|inr"
    r"|rs|nok|sek|dkk|chf|cny|rmb|yuan|jpy|yen|krw|aud|cad|nzd|brl|zar|rub|pln|zł|czk|huf|myr|rm|idr|rp|thb|sgd|hkd"
    r"|twd|mxn|sar|aed|qar|try|kr|dollars?|pounds?|rupees?|money)(?![a-z]))\.?"
)
_CURRENCY_CODE = re.compile(
    r"^(?!BTU|[KMG]WH)[A-Z]{3}(?=\s*(/|per )\s*\(?(?i:[kmg]?w|[kmg]j|mmbtu|m2|m²|klb\b|t\b|tonne))"
)
"""Three capitals over a power, an energy, an area or a mass of steam."""
_DEGREES = {"c": 1.0, "k": 1.0, "f": 1 / 1.8, "r": 1 / 1.8}

_WORDS: dict[str, tuple[float, dict[str, int]]] = {
    **{word: (size, {"energy": 1}) for word, size in _ENERGY.items()},
    **{word.lower(): (POWER[word], {"energy": 1, "time": -1}) for word in ("W", "kW", "MW", "GW")},
    **{word: (size, {"time": 1}) for word, size in _SECONDS.items()},
    **{word: (size, {"mass": 1}) for word, size in _MASS.items()},
    **{word: (size, {"degree": 1}) for word, size in _DEGREES.items()},
    **{word: (1.0, {"year": 1}) for word in ("y", "yr", "year", "a", "annum")},
    **{f"{prefix}money": (size, {}) for prefix, size in (("", 1.0), ("k", 1e3), ("m", 1e6), ("mm", 1e6))},
    **{word: (size, {"moles": 1}) for word, size in _MOLES.items()},
    **{word: (size, {"area": 1}) for word, size in AREA.items()},
}
_WORD = re.compile("|".join(map(re.escape, sorted(_WORDS, key=len, reverse=True))))

BY_MASS = "price of steam"
_KINDS = {
    "temperature": {"degree": 1},
    "power": {"energy": 1, "time": -1},
    "cp": {"energy": 1, "time": -1, "degree": -1},
    "h": {"energy": 1, "time": -1, "degree": -1, "area": -1},
    "area": {"area": 1},
    "mass flow": {"mass": 1, "time": -1},
    "specific heat": {"energy": 1, "mass": -1, "degree": -1},
    "latent heat": {"energy": 1, "mass": -1},
    "mass flow by moles": {"moles": 1, "time": -1},
    "specific heat by moles": {"energy": 1, "moles": -1, "degree": -1},
    "latent heat by moles": {"energy": 1, "moles": -1},
    "time": {"time": 1},
    "price": {"energy": -1, "time": 1, "year": -1},
    "price of power": {"energy": -1, "time": 1},
    "price of energy": {"energy": -1},
    BY_MASS: {"mass": -1},
    "money": {},
    "money a year": {"year": -1},
    "area price": {"area": -1},
    "area price a year": {"area": -1, "year": -1},
}
_SPELLED = {"celsius": "c", "centigrade": "c", "kelvin": "k", "fahrenheit": "f", "rankine": "r", "per": "/"}
_SPELLED |= {"watt": "w", "kilowatt": "kw", "megawatt": "mw", "meter": "m", "metre": "m"}


class Measure(NamedTuple):
    """`size` is in kJ, s, K, kg, kmol, m² and bar.

    `scale` is a temperature's letter, or "?" for "C or K". For a pressure it is "g" or "a", if the unit says which.
    """

    kind: str
    size: float
    scale: str = ""


@lru_cache(maxsize=1024)
def measure_of(written: str) -> Measure | None:
    """The unit that some text means, if any. Everything after the first slash divides.

    >>> measure_of("W/m²·°C"), measure_of("kW K-1"), measure_of("rpm")
    (Measure(kind='h', size=0.001, scale=''), Measure(kind='cp', size=1.0, scale=''), None)
    """
    if len(written) > 60:
        return None
    written = _CURRENCY_CODE.sub("money", written.strip())
    text = unicodedata.normalize("NFKC", written.replace("º", "°")).casefold().replace("−", "-")
    if pressure := re.fullmatch(rf"({'|'.join(_BARS)}),? ?[(\[]?(a|abs|absolute|g|gauge|gage)?[)\]]?", text):
        return Measure("pressure", _BARS[pressure[1]], (pressure[2] or "")[:1])
    text = _CURRENCY.sub(lambda found: f"{found[1] or ''}money", text)
    text = re.sub(r"(?<![\d.,])1,?000 ?lbs?\b", "klb", text)
    text = re.sub(r"/\(?([a-z]+)/hr?\)?(?=[-/·* ]+(?:y|yr|year)$)", r" h/\1", text)  # Per (MMBtu/h)-year.
    text, *others = re.split(r"\bor\b", text)
    text = re.sub(r"[a-z]+", lambda word: _SPELLED.get(word[0], word[0]), text)
    text = re.sub(r"°|\^|\*\*|delta_?|δ|deg(rees?)?\.?|(?<![a-z])o(?=[cf]\b)|[{}]", "", text)
    text = re.sub(r"\b(m|ft)-2", r"\g<1>2-1", re.sub(r"sq\.? ?(m|ft)", r"\g<1>2", text))
    text = re.sub(r"(?<=m2|t2)o(?=[cf]\b)", "", text)
    size, powers, dividing, at, words = 1.0, Counter[str](), False, 0, []
    while at < len(text):
        if text[at] in " /()[]·⋅.*×-_":
            dividing, at = dividing or text[at] == "/", at + 1
            continue
        if not (word := _WORD.match(text, at)):
            return None
        inverse = text.startswith("-1", word.end())
        sign, at = -1 if dividing or inverse else 1, word.end() + (len("-1") if inverse else 0)
        size *= _WORDS[word[0]][0] ** sign
        powers.update({base: power * sign for base, power in _WORDS[word[0]][1].items()})
        words.append(word[0])
    kind = next((kind for kind, bases in _KINDS.items() if bases == {b: p for b, p in powers.items() if p}), None)
    if kind is None or not words:
        return None
    return Measure(kind, size, ("?" if others else words[0].upper()) if kind == "temperature" else "")


def currency_in(written: str) -> str:
    """The sign or code in a unit of money, or in a price with its unit, less any thousands or millions.

    >>> currency_in("k€/year"), currency_in("USD per MWh"), currency_in("R$/m2"), currency_in("kW")
    ('€', 'USD', 'R$', '')
    """
    written = re.sub(r"^([^\d/]{0,4}?)[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*", r"\1", written.strip().lstrip("+-"))
    measure = measure_of(written)
    if not measure or not re.search("price|money", measure.kind):
        return ""
    found = re.search(
        r"(?:US|AU?|CA?|NZ|HK|R|SG?|NT|MX)?\$|[£¥\u20a0-\u20bf元円]|(?<![A-Z])(?!BTU|MWH|KWH)[A-Z]{3}\b", written
    )
    spelt = re.search(r"(?i)(?<![a-z])(?:eur(?=o?s?\b)|usd\b|gbp\b)", written)
    return found[0] if found else spelt[0].upper() if spelt else ""


def in_bar_absolute(value: float, measure: Measure) -> float:
    return value * measure.size + (ATMOSPHERE if measure.scale == "g" else 0.0)


def is_plain_psi(measure: Measure | None) -> bool:
    """Neither psia nor psig. It is as often the one as the other."""
    return measure == Measure("pressure", _BARS["psi"])


def in_celsius(value: float, measure: Measure) -> float:
    zero = {"K": 273.15, "F": 32.0, "R": 491.67}.get(measure.scale)
    return value if zero is None else round((value - zero) * measure.size, 12)
