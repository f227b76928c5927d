"""Plain data to the model and back, with cattrs. Every error gives the place of its cause."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

import attrs
import cattrs
import numpy as np
from cattrs.gen import make_dict_structure_fn

from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, ProblemError, message_of
from henwright_core.basics.messages import Message, code_of, plain
from henwright_core.basics.phrases import joined, unknown
from henwright_core.network.paths import DEEPEST_SPLIT, Branch, Item, Split, Unmatched

T = TypeVar("T")

MOST_FAULTS = 10
"""How many are spelt out in one error."""


class _Place(NamedTuple):
    """`path` has the keys, and the indices from 0, that lead to a value. `name` is that of the last named entry."""

    text: str = ""
    path: tuple[str | int, ...] = ()
    name: str | None = None

    def then(self, step: "_Place") -> "_Place":
        return _Place(self.text + step.text, self.path + step.path, step.name or self.name)

    def message(self) -> Message:
        last = max((at for at, step in enumerate(self.path) if isinstance(step, int)), default=0)
        return Message(
            "data.place",
            "{text}",
            text=self.text.lstrip(".") or "the file",
            path=self.path,
            list=self.path[last - 1] if last else None,
            index=self.path[last] if last else None,
            name=self.name,
            key=self.path[-1] if self.path and isinstance(self.path[-1], str) else None,
        )


def _at_key(key: str) -> _Place:
    return _Place(f".{key}", (str(key),))


def _at_index(index: int, item: object) -> _Place:
    name = item["name"] if isinstance(item, dict) and isinstance(item.get("name"), str) else None
    return _Place(f"[{index + 1}]" + ("" if name is None else f" ({name})"), (index,), name)


def structure(data: object, kind: type[T]) -> T:
    """Build `kind` from plain data, or raise `ProblemError` with every fault found, one to a line.

    Each fault below the top level has a part with the code "data.place". Its values are the `path` to the fault, the
    innermost `list` with the entry's `index` from 0 and its `name`, and the `key`. Each is None where there is none.

    >>> from henwright_core.basics.messages import parts_of
    >>> from henwright_core.problem.problem import Problem
    >>> try:
    ...     structure({"streams": [{"name": "H1", "supply": 90, "target": 40, "cp": -2}]}, Problem)
    ... except ProblemError as error:
    ...     [part.values["path"] for part in parts_of(error.message) if part.code == "data.place"]
    [('streams', 0, 'cp')]
    """
    try:
        return _converter().structure(data, kind)
    except (cattrs.BaseValidationError, HenwrightError) as error:
        faults = list(dict.fromkeys(_faults(error, _Place())))
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [Message("data.more_faults", "and {count} more", count=len(faults) - MOST_FAULTS)]
        raise ProblemError(joined(faults, "lines")) from None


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
        elif isinstance(item, list | tuple) and any(issubclass(kind, Message) for kind in set(map(type, item))):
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
    converter.register_structure_hook(float, _number)
    for simple in str, int, bool:
        converter.register_structure_hook(simple, _exactly)
    converter.register_structure_hook_func(lambda kind: kind == checks.Kind, lambda value, _: value)
    converter.register_structure_hook_func(partial(_is_generic, tuple), _list)
    converter.register_structure_hook_func(partial(_is_generic, dict), _table)
    converter.register_structure_hook_func(attrs.has, _record)
    converter.register_structure_hook_func(lambda kind: kind == Item, lambda value, _: _item(value))
    return converter


def _is_generic(origin: object, kind: object) -> bool:
    return get_origin(kind) is origin


_CALLED = {str: "text in quotes", int: "a whole number", bool: "true or false", list: "a list", dict: "a table"}


class _WrongType(HenwrightError):
    """The message starts with the value's place, so it is made once that is known."""

    def __init__(self, value: object, kind: type) -> None:
        self.value, self.kind = value, kind

    def at(self, place: Message) -> Message:
        if self.kind is float:
            try:
                checks.finite(self.value, place)
            except ProblemError as error:
                return error.message
        values = {"what": place, "expected": _CALLED[self.kind], "given": checks.shown(self.value)}
        return Message("value.wrong_type", "{what} must be {expected}, not {given}", **values)


def _number(value: object, kind: type) -> float:
    try:
        return checks.finite(value, "")
    except ProblemError:
        raise _WrongType(value, float) from None


def _exactly(value: object, kind: type) -> object:
    if type(value) is not kind:
        raise _WrongType(value, kind)
    return value


class _Within(HenwrightError):
    """Faults inside a list or table, each with its place there."""

    def __init__(self, faults: list[tuple[_Place, Exception]]) -> None:
        self.faults = faults


def _each(items: Iterable[tuple[Any, object]], kind: Any, place_of: Callable[[Any, object], _Place]) -> list[Any]:
    built, faults = [], list[tuple[_Place, Exception]]()
    for key, item in items:
        try:
            built.append(_converter().structure(item, kind))
        except (cattrs.BaseValidationError, HenwrightError) as error:
            faults.append((place_of(key, item), error))
    if faults:
        raise _Within(faults)
    return built


def _list(value: Any, kind: Any) -> tuple[Any, ...]:
    _exactly(value, list)
    return tuple(_each(enumerate(value), get_args(kind)[0], _at_index))


def _table(value: Any, kind: Any) -> dict[str, Any]:
    _exactly(value, dict)
    return dict(zip(value, _each(value.items(), get_args(kind)[1], lambda key, _: _at_key(key)), strict=True))


def _record(value: Any, kind: type) -> Any:
    _exactly(value, dict)
    fields = _written(kind)
    if strange := [key for key in value if key not in fields]:
        raise ProblemError(unknown("key", strange[0], fields))
    given = {key: item for key, item in value.items() if item is not None}
    if absent := [name for name, field in fields.items() if field.default is attrs.NOTHING and name not in given]:
        raise ProblemError(Message("value.missing", "{what} is missing", what=absent[0]))
    return _builder(kind)(given, kind)


@cache
def _builder(kind: type) -> Callable[[Any, Any], Any]:
    return make_dict_structure_fn(kind, _converter())


def _item(value: Any, depth: int = 0) -> Item:
    if isinstance(value, str):
        return value
    if isinstance(value, dict) and set(value) == {"unmatched"}:
        return Unmatched(checks.not_negative(value["unmatched"], "unmatched", unit="kW"))
    if not (isinstance(value, dict) and set(value) == {"split"} and isinstance(value["split"], list)):
        raise ProblemError(
            Message(
                "path.wrong_item",
                "each item of a path must be an exchanger's name, an unmatched part or a split, not {given}",
                given=checks.shown(value),
            )
        )
    if depth > DEEPEST_SPLIT:
        raise ProblemError(
            Message("path.nested_too_deep", "splits are nested more than {limit} deep", limit=DEEPEST_SPLIT)
        )
    branches = []
    for branch in value["split"]:
        has_known_keys = isinstance(branch, dict) and set(branch) <= {"fraction", "path"}
        if not (has_known_keys and isinstance(branch.get("path", []), list)):
            raise ProblemError(
                Message(
                    "path.wrong_branch",
                    "each branch of a split must be a table with a fraction and a path, not {given}",
                    given=checks.shown(branch),
                )
            )
        path = tuple(_item(item, depth + 1) for item in branch.get("path", []))
        branches.append(Branch(checks.positive(branch.get("fraction"), "a branch's fraction"), path))
    return Split(tuple(branches))


def _faults(error: Exception, place: _Place) -> list[Message]:
    if isinstance(error, _Within):
        return [fault for inner, cause in error.faults for fault in _faults(cause, place.then(inner))]
    if isinstance(error, cattrs.ClassValidationError):
        in_fields, in_record = error.group_exceptions()
        causes = [(_at_key(note.name), cause) for cause, note in in_fields] + [(_Place(), cause) for cause in in_record]
        return _faults(_Within(causes), place)
    if isinstance(error, _WrongType):
        return [error.at(place.message())]
    message = message_of(error)
    if not place.path:
        return [message]
    if place.name is not None and message.values.get("record") == place.name:
        message = message.values["message"]  # The place gives the name already.
    if key := _key_of(message):
        place = place.then(_Place("", (key,)))
    return [message.within("{place}: {message}", place=place.message())]


def _key_of(message: Message) -> str | None:
    """A record's own refusal gives the key at fault as the value `key`, or as `what` in a check on a single value."""
    key = message.values.get("what" if message.code.startswith("value.") else "key")
    return key if type(key) is str and key.isidentifier() else None
