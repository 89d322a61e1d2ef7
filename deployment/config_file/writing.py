"""From a game's setup to the file's text, which `reading` turns back into the same values."""

import re
import sys
from typing import Any

import yaml

from deployment.config_file.scalars import needs_quotes
from games.config import Secret

_TEXT = "tag:yaml.org,2002:str"


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        """Lists are indented under their names, as people write them."""
        super().increase_indent(flow, False)


def _represent_text(dumper: _Dumper, text: str) -> yaml.Node:
    return dumper.represent_scalar(_TEXT, text, '"' if needs_quotes(text) else None)


_Dumper.add_representer(str, _represent_text)


def write_yaml(setup: dict[str, Any]) -> str:
    document = _for_file(setup, set())
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=sys.maxsize)


def _for_file(value: Any, variables: set[str]) -> Any:
    match value:
        case Secret():
            # Providers can have names that differ only in what a variable's name cannot hold.
            variable = "_".join(re.findall("[A-Z0-9]+", value.name.upper()))
            while variable in variables:
                variable += "_2"
            variables.add(variable)
            return f"${{{variable}}}"
        case dict():
            return {str(name): _for_file(inner, variables) for name, inner in value.items()}
        case list() | tuple():
            return [_for_file(inner, variables) for inner in value]
        case str():
            return str(value).replace("${", "$${")
    return value
