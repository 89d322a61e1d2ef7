"""What a program can use without importing anything, as text: one line for each subject, with its names.

To record a release's, run this file in a checkout of it: python /path/to/surface.py > surface.txt
"""

import os
import re
import sys
from pathlib import Path

import django
from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver

# Fields are followed this deep. Deeper shapes are also the whole response of some route.
DEPTH = 3


def surface(root):
    return {
        "variables": _found(root, "junjo/**/*.py", r'(?:env\.\w+|_networks)\(\s*"([A-Z_]+)"'),
        "scripts": {path.name for path in root.glob("scripts/[!_]*")},
        "console": set(_console_addresses(get_resolver().url_patterns, "/")),
        **dict(_commands(root)),
        **dict(_routes()),
        **_events(),
    }


def _found(root, files, pattern):
    return {name for path in root.glob(files) for name in re.findall(pattern, path.read_text())}


def _console_addresses(patterns, prefix):
    for each in patterns:
        address = prefix + re.sub(r"<(\w+:)?\w+>", "<>", str(each.pattern))
        if isinstance(each, URLResolver):
            yield from _console_addresses(each.url_patterns, address)
        elif address.startswith("/console/") and each.name and "(" not in address:
            yield address


def _commands(root):
    def flags(command):
        return set(command.create_parser("junjo", "")._option_string_actions)

    for name, app in sorted(get_commands().items()):
        if (root / app).is_dir():
            yield f"command {name}", flags(load_command_class(app, name)) - flags(BaseCommand())


def _routes():
    from junjo.openapi.generator import Generator

    schema = Generator().get_schema(public=True)
    shapes = schema["components"]["schemas"]

    def fields(shape, prefix):
        if "$ref" in shape:
            shape = shapes[shape["$ref"].rpartition("/")[2]]
        parts = [part for kind in ("allOf", "anyOf", "oneOf") for part in shape.get(kind, [])]
        for part in [*parts, *([shape["items"]] if shape.get("items") else [])]:
            yield from fields(part, prefix)
        for name, part in shape.get("properties", {}).items():
            yield f"{prefix}.{name}"
            if prefix.count(".") + 1 < DEPTH:
                yield from fields(part, f"{prefix}.{name}")

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            names = {f"{each['in']}.{each['name']}" for each in operation.get("parameters", [])}
            successes = {code: each for code, each in operation["responses"].items() if code < "300"}
            for prefix, body in {"body": operation.get("requestBody", {}), **successes}.items():
                names |= set(
                    fields(body.get("content", {}).get("application/json", {}).get("schema", {}), prefix)
                )
            yield f"route {method.upper()} {path}", names | set(successes)


def _events():
    from events.types import EventType

    return {"events": set(EventType.values)}


if __name__ == "__main__":
    sys.path[0] = os.getcwd()
    os.environ["DJANGO_SETTINGS_MODULE"] = "junjo.settings"
    django.setup()
    for subject, names in surface(Path.cwd()).items():
        print(f"{subject}:", *sorted(names))
