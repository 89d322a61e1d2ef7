"""What a program can import, as text: one line for each name, with its parameters if it has any.

To record a release's, run this file in a checkout of it: python /path/to/interface.py > interface.txt
"""

import inspect
import os
import pkgutil
import re
import sys
from dataclasses import is_dataclass
from importlib import import_module

import django

# Each with the modules under it.
MODELS = ["audit", "console", "events", "friends", "games", "groups", "junjo", "operators"]
SERVICES = [
    "events.webhooks.services",
    "friends.services",
    "games.deletion",
    "games.games",
    "games.identities",
    "games.keys",
    "games.players",
    "groups.privacy.erasure",
    "groups.privacy.export",
    "groups.queries.checks",
    "groups.services",
    "operators.second_factor",
    "operators.services",
]
# What services take and raise.
ARGUMENTS = ["friends.queries.scope", "games.actors", "junjo.errors"]
PACKAGES = [*(f"{app}.models" for app in MODELS), *SERVICES, *ARGUMENTS, "junjo_client"]
# The steps that services are made of are not promised: nor is any function that takes an open `change`.
STEPS = re.compile(r"\.services\.(change|limits|locks|standing):|:(refuse|tell_of)_|\(change\b")


def parameters(function):
    """As in a `def`, less the types, and with `=` alone for a default."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def _modules():
    for name in PACKAGES:
        yield (package := import_module(name))
        for found in pkgutil.walk_packages(getattr(package, "__path__", []), f"{name}."):
            if "._" not in found.name:
                yield import_module(found.name)


def _lines(module):
    for name, value in vars(module).items():
        is_own = getattr(value, "__module__", None) == module.__name__
        if name.startswith("_") or not (is_own or name in getattr(module, "__all__", ())):
            continue
        path = f"{module.__name__}:{name}"
        is_called = inspect.isfunction(value) or (
            is_own and inspect.isclass(value) and (is_dataclass(value) or hasattr(value, "_fields"))
        )
        yield path + (parameters(value) if is_called else "")
        if is_own and inspect.isclass(value):
            yield from _member_lines(path, value)


def _member_lines(path, owner):
    if hasattr(owner, "_meta"):
        yield from (f"{path}.{field.name}" for field in owner._meta.local_fields)
        return
    for name in {**getattr(owner, "__annotations__", {}), **vars(owner)}:
        member = getattr(owner, name, None)
        if not name.startswith("_") or (name == "__init__" and "junjo_client.client" in path):
            yield f"{path}.{name}" + (parameters(member) if inspect.isfunction(member) else "")


if __name__ == "__main__":
    sys.path[:1] = [os.getcwd(), "clients/python/src"]
    os.environ["DJANGO_SETTINGS_MODULE"] = "junjo.settings"
    django.setup()
    print("junjo.asgi:application")
    print(
        *(f"junjo.settings:{name}" for name in dir(import_module("junjo.settings")) if name.isupper()),
        sep="\n",
    )
    for each in _modules():
        for line in _lines(each):
            if not STEPS.search(line):
                print(line)
