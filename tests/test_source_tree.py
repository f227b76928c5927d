"""The shape of the source: no circle of imports, no crowded folder, and no late import without its reason."""

from collections import Counter
from graphlib import TopologicalSorter

from henwright.cli.parser import MODULES as COMMAND_MODULES
from henwright.cli.parser import build_parser
from source_tree import MODULES, NOT_EVERYWHERE, SLOW, every_import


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
    commands = build_parser()._subparsers._group_actions[0].choices
    homes = {name: parser.get_default("run").__module__.rpartition(".")[2] for name, parser in commands.items()}
    assert homes == {name: module for module, names in COMMAND_MODULES.items() for name in names}
