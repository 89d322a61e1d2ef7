"""From a file's bytes to JSON's kinds of value, with the line of each."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import yaml

from deployment.config_file.scalars import check_plain_text, read_plain
from junjo.errors import BadRequest

MAX_BYTES = 4 * 1024 * 1024
# Both count each use of an alias again.
MAX_VALUES = 200_000
MAX_CHARACTERS = 2 * MAX_BYTES
MAX_DEPTH = 20
MAX_PROBLEMS_TOLD = 20
SHORTEST_SECRET = 8

_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_UNTAGGED = {f"tag:yaml.org,2002:{name}" for name in ("str", "seq", "map")}
_VARIABLE = re.compile(r"\$\$\{|\$\{(?:([A-Za-z_][A-Za-z0-9_]*)\})?")
_GLUED_COMMENT = re.compile(r" +#\S")
# For these the parser would name another line, or no cause.
_PASTED = {
    "^```": "is a Markdown fence; remove the ``` lines",
    r"^[ -]*\w+:[\xa0\u2000-\u200b\u202f\u3000]": "has a no-break or wide space after the colon",
    r"^[ -]*[A-Za-z]+\uff1a": "has a full-width colon; use a plain one, and then a space",
}
_LAST_STEP = re.compile(r"[.\[][^.\[]*$")


class ConfigFileError(BadRequest):
    """Each problem has its line. One that is about the whole file has line 1."""

    def __init__(self, problems: Iterable[tuple[int, str]]) -> None:
        self.problems = sorted(set(problems))[:MAX_PROBLEMS_TOLD]
        super().__init__("\n".join(f"line {line}: {problem}" for line, problem in self.problems))


@dataclass(frozen=True)
class UnsetSecret:
    """A `secret` whose variable has no value."""

    variable: str


class Document:
    def __init__(self, content: str | bytes, variables: Mapping[str, str]) -> None:
        self._text, self._variables = _decoded(content), variables
        self._lines: dict[str, int] = {}
        self._problems: list[tuple[int, str]] = []
        self._values = self._characters = 0
        self._used: dict[str, str] = {}
        root = _compose(self._text)
        if not isinstance(root, yaml.MappingNode):
            _refuse(1, "the file must have sections, such as `policies:`; `junjo exportconfig` prints one")
        self.data: dict[str, Any] = self._read(root, "", 0)
        if self._problems:
            raise ConfigFileError(self._problems)

    def line_of(self, path: str) -> int:
        """For a path such as `policies.guild.roles[1].name`. A missing field has the line of its owner."""
        respelt = {_folded(known): line for known, line in self._lines.items()}
        while not (line := self._lines.get(path) or respelt.get(_folded(path))):
            path, is_shorter = _LAST_STEP.subn("", path)
            if not is_shorter:
                return 1
        return line

    def without_variables(self, text: str) -> str:
        """Any variable may hold a secret, wherever the file puts it."""
        for name, value in self._used.items():
            text = text.replace(value, f"${{{name}}}") if len(value) >= SHORTEST_SECRET else text
        return text

    def _read(self, node: yaml.Node, path: str, depth: int) -> Any:
        self._count(node, path, depth)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth)
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self._lines[f"{path}[{index}]"] = _line(item)
            return [self._read(item, f"{path}[{index}]", depth + 1) for index, item in enumerate(node.value)]
        try:
            return self._scalar(node, path)
        except ValueError as problem:
            self._problems.append((_line(node), f"{path}: {problem}"))
            return None

    def _count(self, node: yaml.Node, path: str, depth: int) -> None:
        self._values += 1
        self._characters += len(path) + (len(node.value) if isinstance(node, yaml.ScalarNode) else 0)
        if depth > MAX_DEPTH:
            _refuse(_line(node), f"is nested more than {MAX_DEPTH} levels deep, or an alias contains itself")
        if self._values > MAX_VALUES or self._characters > MAX_CHARACTERS:
            _refuse(_line(node), "the file is too large once its aliases are written out")
        if node.tag not in _UNTAGGED:
            _refuse(_line(node), f"{path}: has a tag; quote a value that begins with !")

    def _mapping(self, node: yaml.Node, path: str, depth: int) -> dict[str, Any]:
        """A name is always text, as it was typed."""
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        seen: dict[str, int] = {}
        # Merges first, so that the line of a field which overrides one is the line that is kept.
        for key, value in sorted(node.value, key=lambda pair: not _is_merge(pair[0])):
            if not isinstance(key, yaml.ScalarNode):
                _refuse(_line(key), "a name must be text; quote a value that begins with { or [")
            inner = f"{path}.{key.value}" if path else key.value
            self._count(key, inner, depth)
            if key.value in seen:
                _refuse(_line(key), f"{inner}: is repeated; it is also on line {seen[key.value]}")
            seen[key.value] = self._lines[inner] = _line(key)
            if _is_merge(key):
                for source in reversed(value.value if isinstance(value, yaml.SequenceNode) else [value]):
                    if not isinstance(source, yaml.MappingNode):
                        _refuse(_line(key), "<< needs an alias of something that has fields")
                    merged |= self._read(source, path, depth + 1)
                continue
            try:
                check_plain_text("" if key.style else key.value)
            except ValueError as problem:
                _refuse(_line(key), f"the name {key.value.strip()} {problem}")
            own[key.value] = self._read(value, inner, depth + 1)
        return merged | own

    def _scalar(self, node: Any, path: str) -> Any:
        value = node.value if node.style else read_plain(node.value)
        if not isinstance(value, str):
            return value
        if not node.style and node.start_mark.line != node.end_mark.line:
            raise ValueError("runs on into the next line; check the indentation and the commas, or quote it")
        if not node.style and _GLUED_COMMENT.match(self._text, node.end_mark.index):
            raise ValueError("would be cut off at the #; quote the value, or put a space after the #")
        whole = _VARIABLE.fullmatch(value)
        if whole and whole[1] and path.endswith(".secret") and not self._variables.get(whole[1]):
            return UnsetSecret(whole[1])
        return _VARIABLE.sub(self._expanded, value)

    def _expanded(self, found: re.Match[str]) -> str:
        if found[0] == "$${":
            return "${"
        if not found[1]:
            raise ValueError("a variable is written ${NAME}; for the characters ${ write $${")
        if not (value := self._variables.get(found[1])):
            raise ValueError(f"the environment variable {found[1]} is not set")
        self._used[found[1]] = value
        return value


def _decoded(content: str | bytes) -> str:
    if len(content) > MAX_BYTES:
        _refuse(1, f"the file is larger than {MAX_BYTES // 1024**2} MB")
    if isinstance(content, str):
        return content.removeprefix("\ufeff")
    encoding = next((name for marks, name in _ENCODINGS.items() if content.startswith(marks)), "utf-8-sig")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        _refuse(content.count(b"\n", 0, error.start) + 1, "is not valid text; save the file as UTF-8")


def _compose(text: str) -> yaml.Node | None:
    """The library only parses. It builds no value, so it guesses at no type and expands no alias."""
    for pattern, problem in _PASTED.items():
        if found := re.search(pattern, text, re.MULTILINE):
            _refuse(text.count("\n", 0, found.start()) + 1, problem)
    loader = None
    try:
        return (loader := yaml.BaseLoader(text)).get_single_node()
    except yaml.reader.ReaderError as error:
        _refuse(text.count("\n", 0, error.position) + 1, "has a control character; save the file as UTF-8")
    except yaml.MarkedYAMLError as error:
        # Not the library's own message, which quotes the line and so perhaps a secret.
        marks = [mark.line + 1 for mark in (error.context_mark, error.problem_mark) if mark]
        context = f" ({error.context}, from line {marks[0]})" if error.context else ""
        is_tab = "\\t" in str(error.problem)
        _refuse(
            marks[-1], "has a tab; YAML needs spaces" if is_tab else f"is not YAML: {error.problem}{context}"
        )
    except (RecursionError, ValueError, OverflowError):
        _refuse(
            loader.line + 1 if loader else 1, "is nested too deeply, or has an escape that is no character"
        )


def _is_merge(key: Any) -> bool:
    return key.value == "<<" and not key.style


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1


def _folded(path: str) -> str:
    """The API takes `max_members` for `maxMembers`, and names it so in its errors."""
    return re.sub("[_-]", "", path).lower()


def _refuse(line: int, problem: str) -> NoReturn:
    raise ConfigFileError([(line, problem)]) from None
