"""Import paths of released code that now lives elsewhere. Programs that use them keep working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "audit.actions": "audit.entries.actions",
    "audit.feeds": "audit.entries.feeds",
    "audit.wire": "audit.entries.wire",
    "groups.browsing": "groups.queries.browsing",
    "groups.checks": "groups.queries.checks",
    "groups.counts": "groups.queries.counts",
    "groups.export": "groups.privacy.export",
    "groups.footprint": "groups.privacy.footprint",
    "groups.history": "groups.queries.history",
    "groups.lookups": "groups.queries.lookups",
    "groups.scrubbing": "groups.privacy.scrubbing",
    "groups.services.erasure": "groups.privacy.erasure",
    "groups.services.rewriting": "groups.privacy.rewriting",
}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in `sys.modules` afterwards, so both paths give one module.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
