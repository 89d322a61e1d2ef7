"""What import-linter's layers cannot say about the source."""

import tomllib
from graphlib import TopologicalSorter

import grimp

from tests.support.servers import ROOT

PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["root_packages"]


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions, and those only for types, count too."""
    graph = grimp.build_graph(*PACKAGES, "junjo_client", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "groups.services.change" in imports["groups.services.members"]
    TopologicalSorter(imports).prepare()  # Raises CycleError, which names the files.
