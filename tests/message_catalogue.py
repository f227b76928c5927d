"""Every message in the source, found by reading it. Run this file to list them."""

import ast
from functools import cache
from typing import NamedTuple

from henwright_core.basics.messages import placeholders_of
from source_tree import MODULES

BUILDERS = "henwright_core.basics.messages", "henwright_core.basics.phrases"
"""These alone may make a message from a code or a template that is not written out."""


class Declared(NamedTuple):
    """`code` is None for a call of `within`. `given` has the names of its values, or is None if they are unpacked."""

    place: str
    code: str | None
    template: str | None
    remedy: tuple[str, ...] | None
    given: frozenset[str] | None

    @property
    def placeholders(self):
        return [place for text in (self.template, *self.remedy) for place in placeholders_of(text)]


@cache
def syntax_trees():
    return {module: ast.parse(path.read_text(encoding="utf-8")) for module, path in MODULES.items()}


def _literal(node):
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _remedy(node):
    """Its sentences, of both arms if it is conditional; or None if any is not written out."""
    if isinstance(node, ast.IfExp | ast.Tuple | ast.List):
        parts = list(map(_remedy, (node.body, node.orelse) if isinstance(node, ast.IfExp) else node.elts))
        return None if None in parts else sum(parts, ())
    return None if _literal(node) is None else (node.value,)


def _declared(module, call):
    called, arguments = ast.unparse(call.func), call.args
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    given = None if None in keywords else frozenset(keywords) - {"remedy"}
    if called == "partial" and arguments and ast.unparse(arguments[0]) == "Message":
        called, arguments, given = "Message", arguments[1:], None
    remedy = _remedy(keywords["remedy"]) if "remedy" in keywords else ()
    place, texts = f"{module}:{call.lineno}", [*map(_literal, arguments), None, None]
    if called == "Message":
        return Declared(place, texts[0] or "", texts[1], remedy, given)
    if called.endswith(".within") and arguments and (texts[0] or isinstance(arguments[0], ast.JoinedStr)):
        return Declared(place, None, texts[0], remedy, None if given is None else given | {"message"})
    return None


@cache
def all_calls():
    found = (
        _declared(module, node)
        for module, tree in syntax_trees().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
    )
    return [declared for declared in found if declared]


def is_written_out(declared):
    return declared.code != "" and declared.template is not None and declared.remedy is not None


def catalogue():
    return list(filter(is_written_out, all_calls()))


def texts_in_source():
    """Each string that is not a docstring, with its place. An f-string has {} for each of its expressions."""
    for module, tree in syntax_trees().items():
        passed_over = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.JoinedStr) and id(node) not in passed_over:
                passed_over.update(map(id, node.values))
                yield f"{module}:{node.lineno}", "".join(_literal(part) or "{}" for part in node.values)
            elif _literal(node) and id(node) not in passed_over:
                yield f"{module}:{node.lineno}", node.value


if __name__ == "__main__":
    for entry in sorted(catalogue(), key=lambda entry: entry.code or ""):
        print(entry.code or "", entry.template, *entry.remedy, sep="\t")
