"""What import-linter's layers cannot say about the source."""

import ast
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter

import grimp

from tests.support.servers import ROOT

PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["root_packages"]
# Django looks these up by name.
SHARED_NAMES = {"Command", "DatabaseWrapper", "Migration"}


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions, and those only for types, count too."""
    graph = grimp.build_graph(*PACKAGES, "junjo_client", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "groups.services.change" in imports["groups.services.members"]
    TopologicalSorter(imports).prepare()  # Raises CycleError, which names the files.


def test_a_search_for_a_public_name_finds_one_definition():
    files = defaultdict(set)
    for file in (file for package in PACKAGES for file in (ROOT / package).rglob("*.py")):
        for node in ast.parse(file.read_text()).body:
            if (
                isinstance(node, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
                and node.name[0] != "_"
            ):
                files[node.name].add(str(file.relative_to(ROOT)))
    shared = {name: found for name, found in files.items() if len(found) > 1}
    assert {name: found for name, found in shared.items() if name not in SHARED_NAMES} == {}
    assert shared.keys() == SHARED_NAMES
