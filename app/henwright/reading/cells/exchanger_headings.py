"""What a column heading of an exchanger list means."""

import re

from henwright.reading.cells.headings import OVERALL_U, Heading, heading_of, squeezed

_T = r"(?:t|temp|temperature|temperatures)?"
_SIDES = {"hot": "hot|warm|h", "cold": "cold|c", "shell": "shell|ss", "tube": "tubes?|ts"}
_ENDS = {"in": "in|inlet|i|1|supply|entry|from", "out": "out|outlet|o|2|target|exit|to"}
_U = rf"{OVERALL_U}|(?:heattransfer)?coefficient|htc"
_DUTY = r"q|qdot|(?:heat|exchanger)?(?:duty|load)q?|heat(?:flow|exchanged|transferred)?(?:rate)?|power"
_AREA = r"(?:heattransfer)?(?:area|surface|surfacearea)"
_IN_USE = r"(?:service|dirty|fouled|actual|design|operating|measured|current)?"


def _of_side(side: str, words: str) -> dict[str, str]:
    """The stream's own column comes first, since "hot" also spells H, o, T. A lone letter does not head it."""
    whole, named = rf"(?:{words})(?:side|stream|fluid)?", words.rpartition("|")[0]
    return {
        side: rf"(?:{named})(?:side)?(?:streams?|fluid|medium|service|(?:stream)?(?:or)?utility)?(?:name|id)?",
        f"{side}_order": rf"{whole}(?:order|sequence|position)|(?:order|sequence|position)(?:on)?{whole}",
        **{f"{side}_{end}": rf"{_T}{whole}{_T}(?:{at}){_T}|{_T}(?:{at}){_T}{whole}{_T}" for end, at in _ENDS.items()},
    }


_PATTERNS = {
    "name": r"(?:heat)?(?:exchanger|hx|hex|unit|equipment|item|match)?(?:tag|name|id|no|nr|number|#)?(?:no|number)?",
    **{field: pattern for side, words in _SIDES.items() for field, pattern in _of_side(side, words).items()},
    "load": rf"{_IN_USE}(?:{_DUTY})",
    "area": rf"a|(?:installed|existing|total|effective|actual)?{_AREA}(?:a|installed)?",
    "clean_u": rf"clean(?:{_U})|(?:{_U})clean|uc",
    "u": rf"{_IN_USE}(?:{_U})u?{_IN_USE}|ud|uo",
    "ua": r"u[x×]?a(?:value)?|ka",
    "shells": r"(?:n|no|nr|number|num|#)?(?:of)?shells(?:inseries)?|nshell|shellcount",
}
_FIELDS = {field: re.compile(pattern) for field, pattern in _PATTERNS.items()}


def _field(words: str) -> str | None:
    whole = "" if re.search(r"[(\[°]", words) else squeezed(words)  # The C of "In (°C)" is not the cold side.
    return next((field for field, pattern in _FIELDS.items() if whole and pattern.fullmatch(whole)), None)


def exchanger_heading(text: str) -> Heading:
    """The field and the unit.

    >>> [exchanger_heading(text)[:2] for text in ("T in (hot) [°F]", "Tc,out", "U, W/m²K", "Shell side", "Shells")]
    [('hot_in', '°F'), ('cold_out', ''), ('u', 'W/m²K'), ('shell', ''), ('shells', '')]
    """
    plain = re.sub(r"(?i)[(\[](hot|cold|shell|tube|clean|dirty|in|out)( side)?[)\]]", r" \1 ", text)
    return heading_of(plain, _field)._replace(text=" ".join(text.split()))
