"""Compiled code is kept between runs, but not past a change to anything that was compiled into it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import henwright_core
import henwright_plugins
from source_tree import MODULES, every_import

CALLEE = """
from henwright_plugins.annealing.compiled import compiled

@compiled
def callee():
    return {}
"""
CALLER = """
from henwright_plugins.annealing.callee import callee
from henwright_plugins.annealing.compiled import compiled
from henwright_core.basics.constant import CONSTANT

@compiled
def caller():
    return callee() + CONSTANT
"""
RUN = "from henwright_plugins.annealing.caller import caller; print([caller(), len(caller.stats.cache_hits)])"


def test_a_change_to_a_callee_or_to_a_constant_in_another_folder_is_compiled_in(tmp_path):
    core, plugins = tmp_path / "henwright_core", tmp_path / "henwright_plugins"
    for package, copy in (henwright_core, core), (henwright_plugins, plugins):
        shutil.copytree(Path(package.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (plugins / "annealing" / "caller.py").write_text(CALLER)

    def result_and_cache_hits(returned, constant):
        (plugins / "annealing" / "callee.py").write_text(CALLEE.format(returned))
        (core / "basics" / "constant.py").write_text(f"CONSTANT = {constant}")
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return json.loads(subprocess.check_output([sys.executable, "-B", "-c", RUN], env=environment))

    assert result_and_cache_hits(1, 10) == [11, 0]
    assert result_and_cache_hits(2, 10) == [12, 0]
    assert result_and_cache_hits(2, 20) == [22, 0]
    assert result_and_cache_hits(2, 20) == [22, 1]


def test_compiled_code_imports_nothing_of_ours_that_the_cache_does_not_watch():
    folder = "henwright_plugins.annealing"
    imported = {found.imported for found in every_import() if found.importer.startswith(folder)}
    assert {name for name in imported & MODULES.keys() if not name.startswith((folder, "henwright_core"))} == set()
