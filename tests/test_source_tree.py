"""The shape of the source: no circle of imports, crowded folder, needless late import, or test that never runs."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from henwright.cli.parser import MODULES as COMMAND_MODULES
from henwright_sessions.declarations.action import ACTIONS
from interface import command_parsers
from source_tree import MODULES, NOT_EVERYWHERE, ROOT, SLOW, every_import


def test_there_is_no_circle_of_imports():
    graph = TopologicalSorter({"henwright.cli.parser": [f"henwright.cli.commands.{name}" for name in COMMAND_MODULES]})
    for importer, imported, _ in every_import():
        graph.add(importer, imported)
    order = list(graph.static_order())  # It raises, naming the circle, if there is one.
    assert order.index("henwright_core.basics.errors") < order.index("henwright")


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in MODULES.values() if path.stem != "__init__")
    assert [folder for folder, count in counts.items() if count > 15] == []


def test_an_import_is_late_only_if_it_is_slow_or_not_everywhere():
    assert {found.imported for found in every_import() if found.late} == SLOW | NOT_EVERYWHERE


def test_each_command_is_in_the_file_that_the_parser_says():
    commands = command_parsers()
    homes = {name: parser.get_default("run").__module__.rpartition(".")[2] for name, parser in commands.items()}
    listed = {name: module for module, names in COMMAND_MODULES.items() for name in names}
    assert homes == dict.fromkeys(ACTIONS, "actions") | listed


def functions_that_never_run(source, is_collected=True):
    """Tests that pytest does not find, and helpers in a test file that nothing uses, which may hold a test's body."""
    module = ast.parse(source)
    classes = [node for node in module.body if isinstance(node, ast.ClassDef) and node.name.startswith("Test")]
    found_by_pytest = []
    for scope in [module, *classes] if is_collected else []:
        last_with_name = {}
        for node in scope.body:
            assigned = [ast.unparse(target) for target in getattr(node, "targets", [])]
            imported = [alias.asname or alias.name for alias in getattr(node, "names", [])]
            last_with_name |= dict.fromkeys([getattr(node, "name", None), *assigned, *imported], node)
        found_by_pytest += last_with_name.values()
    used = {node.id for node in ast.walk(module) if isinstance(node, ast.Name)}
    lost = []
    for node in ast.walk(module):
        if not isinstance(node, ast.FunctionDef):
            continue
        if node.name.startswith("test_"):
            runs = node in found_by_pytest
        else:
            is_helper = is_collected and node in module.body and not node.decorator_list
            runs = not is_helper or node.name in used
        if not runs:
            lost.append(node.name)
    return lost


def test_every_test_and_helper_runs():
    lost = {
        f"{path.relative_to(ROOT)}: {name}"
        for path in (ROOT / "tests").rglob("*.py")
        for name in functions_that_never_run(path.read_text("utf-8"), is_collected=path.name.startswith("test_"))
    }
    assert lost == set()


@pytest.mark.parametrize(
    ("source", "is_collected", "lost"),
    [
        ("def helper(): ...\ndef test_a(): helper()\nclass TestB:\n def test_a(self): ...", True, []),
        ("def test_a():\n def test_b(): ...", True, ["test_b"]),
        ("def test_a(): ...\ndef test_a(): ...", True, ["test_a"]),
        ("def test_a(): ...\ntest_a = 1", True, ["test_a"]),
        ("def test_a(): ...\nfrom other import test_a", True, ["test_a"]),
        ("class Fake:\n def test_a(self): ...", True, ["test_a"]),
        ("def helper(): assert 1 == 2", True, ["helper"]),
        ("def helper(): ...\ndef test_a(): ...", False, ["test_a"]),
    ],
)
def test_each_way_to_lose_a_test_is_noticed(source, is_collected, lost):
    assert functions_that_never_run(source, is_collected) == lost
