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


def test_no_view_looks_a_thing_up_without_a_viewer():
    """`groups.queries.lookups` finds whatever the game has. Views go through `groups.access`."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    importers = graph.find_modules_that_directly_import("groups.queries.lookups")
    assert "groups.access.lookups" in importers
    assert [name for name in importers if "api" in name.split(".") or name.startswith("admin_api")] == []
