"""Plain data to the model and back, with cattrs. Every error gives the place of its cause."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, TypeVar, get_args, get_origin

import attrs
import cattrs
import numpy as np
from cattrs.gen import make_dict_structure_fn

from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.basics.messages import Message, code_of, plain
from henwright_core.basics.phrases import unknown
from henwright_core.network.paths import DEEPEST_SPLIT, Branch, Item, Split, Unmatched

T = TypeVar("T")

MOST_FAULTS = 10
"""How many are spelt out in one error."""


def structure(data: object, kind: type[T]) -> T:
    """Build `kind` from plain data, or raise `ProblemError` with every fault found, one to a line."""
    try:
        return _converter().structure(data, kind)
    except (cattrs.BaseValidationError, HenwrightError) as error:
        faults = list(dict.fromkeys(_faults(error, "")))
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [f"and {len(faults) - MOST_FAULTS} more"]
        raise ProblemError("\n  ".join(faults)) from None


def unstructure(value: Any, *, defaults: bool = True, codes: bool = True) -> Any:
    """The plain data of any record, as it is printed; or, without `defaults`, as it is stored.

    A field that holds its default is not stored, and is not printed either if its metadata say that it is "rare".
    A field whose metadata have "printed_as" is printed as the property of that name, such as a code as its wording.
    A record that holds messages is printed with their `codes`, which are never stored.
    """
    if value is None or type(value) in (float, str, int, bool):
        return value
    if attrs.has(type(value)):
        items = {}
        for name, field in _written(value.__class__).items():
            key = field.metadata.get("printed_as", name) if defaults else name
            item = getattr(value, key)
            if (defaults and "rare" not in field.metadata) or not _is_default(item, field):
                items[key] = item
        value = with_codes(items) if defaults and codes else items
    if isinstance(value, Mapping):
        return {str(key): unstructure(item, defaults=defaults, codes=codes) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [unstructure(item, defaults=defaults, codes=codes) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return plain(value) if isinstance(value, Message) else value


def with_codes(items: Mapping[str, Any]) -> dict[str, Any]:
    """With one more key, "codes", if any item is a message or a list of them. It has their codes, under the same keys.

    >>> with_codes({"step": 3, "warnings": [Message("stream.short", "H1 is short."), "Plain text."]})["codes"]
    {'warnings': ['stream.short', None]}
    """
    found: dict[str, object] = {}
    for key, item in items.items():
        if isinstance(item, Message):
            found[key] = item.code
        elif isinstance(item, list | tuple) and Message in map(type, item):
            found[key] = list(map(code_of, item))
    return {**items, "codes": found} if found and "codes" not in items else dict(items)


def _is_default(item: object, field: "attrs.Attribute[Any]") -> bool:
    """A table's default is made by a factory, and is always empty."""
    return item == field.default or (item == {} and field.default is not attrs.NOTHING)


@cache
def _written(kind: type) -> "dict[str, attrs.Attribute[Any]]":
    return {field.name: field for field in attrs.fields(kind) if field.init and field.metadata.get("json", True)}


@cache
def _converter() -> cattrs.Converter:
    converter = cattrs.Converter()
    # Nothing is coerced: "140" and true are not temperatures.
    converter.register_structure_hook(float, lambda value, _: checks.finite(value, "it"))
    for simple, called in (str, "text in quotes"), (int, "a whole number"), (bool, "true or false"):
        converter.register_structure_hook(simple, partial(_exactly, called))
    converter.register_structure_hook_func(lambda kind: kind == checks.Kind, lambda value, _: value)
    converter.register_structure_hook_func(partial(_is_generic, tuple), _list)
    converter.register_structure_hook_func(partial(_is_generic, dict), _table)
    converter.register_structure_hook_func(attrs.has, _record)
    converter.register_structure_hook_func(lambda kind: kind == Item, lambda value, _: _item(value))
    return converter


def _is_generic(origin: object, kind: object) -> bool:
    return get_origin(kind) is origin


def _exactly(called: str, value: object, kind: type) -> object:
    if type(value) is not kind:
        raise ProblemError(f"it must be {called}, not {checks.shown(value)}")
    return value


class _Within(HenwrightError):
    """Faults inside a list or table, each with its place there."""

    def __init__(self, faults: list[tuple[str, Exception]]) -> None:
        self.faults = faults


def _each(items: list[tuple[str, object]], kind: Any) -> list[Any]:
    built, faults = [], []
    for place, item in items:
        try:
            built.append(_converter().structure(item, kind))
        except (cattrs.BaseValidationError, HenwrightError) as error:
            faults.append((place, error))
    if faults:
        raise _Within(list(faults))
    return built


def _list(value: Any, kind: Any) -> tuple[Any, ...]:
    _exactly("a list", value, list)
    items = [(f"[{count}]{_named(item)}", item) for count, item in enumerate(value, start=1)]
    return tuple(_each(items, get_args(kind)[0]))


def _named(item: object) -> str:
    return f" ({item['name']})" if isinstance(item, dict) and isinstance(item.get("name"), str) else ""


def _table(value: Any, kind: Any) -> dict[str, Any]:
    _exactly("a table", value, dict)
    built = _each([(f".{key}", item) for key, item in value.items()], get_args(kind)[1])
    return dict(zip(value, built, strict=True))


def _record(value: Any, kind: type) -> Any:
    _exactly("a table", value, dict)
    fields = _written(kind)
    if strange := [key for key in value if key not in fields]:
        raise ProblemError(unknown("key", strange[0], fields))
    given = {key: item for key, item in value.items() if item is not None}
    if absent := [name for name, field in fields.items() if field.default is attrs.NOTHING and name not in given]:
        raise ProblemError(f"{absent[0]} is missing")
    return _builder(kind)(given, kind)


@cache
def _builder(kind: type) -> Callable[[Any, Any], Any]:
    return make_dict_structure_fn(kind, _converter())


def _item(value: Any, depth: int = 0) -> Item:
    if isinstance(value, str):
        return value
    if isinstance(value, dict) and set(value) == {"unmatched"}:
        return Unmatched(checks.not_negative(value["unmatched"], "unmatched"))
    if not (isinstance(value, dict) and set(value) == {"split"} and isinstance(value["split"], list)):
        raise ProblemError(f"a path holds unit names, unmatched pieces and splits, not {checks.shown(value)}")
    if depth > DEEPEST_SPLIT:
        raise ProblemError(f"splits are nested more than {DEEPEST_SPLIT} deep")
    branches = []
    for branch in value["split"]:
        has_known_keys = isinstance(branch, dict) and set(branch) <= {"fraction", "path"}
        if not (has_known_keys and isinstance(branch.get("path", []), list)):
            raise ProblemError(f"a branch has a fraction and a path, unlike {checks.shown(branch)}")
        path = tuple(_item(item, depth + 1) for item in branch.get("path", []))
        branches.append(Branch(checks.positive(branch.get("fraction"), "a branch's fraction"), path))
    return Split(tuple(branches))


def _faults(error: Exception, place: str) -> list[str]:
    if isinstance(error, _Within):
        return [fault for inner, cause in error.faults for fault in _faults(cause, place + inner)]
    if isinstance(error, cattrs.ClassValidationError):
        in_fields, in_record = error.group_exceptions()
        causes = [(f".{note.name}", cause) for cause, note in in_fields] + [("", cause) for cause in in_record]
        return _faults(_Within(causes), place)
    message = str(error)
    if place.endswith(")") and (repeated_name := f" {place.partition(' (')[2].removesuffix(')')}: ") in message:
        message = message.split(repeated_name, 1)[1]
    if message.startswith("it "):
        return [f"{place.lstrip('.') or 'the file'} {message.removeprefix('it ')}"]
    return [f"{place.lstrip('.')}: {message}" if place else message]
