"""What a value means when it has no quotes. Where YAML would surprise its author, it is refused."""

import math
import re
from typing import Any

import yaml

_WORDS = {"true": True, "false": False, "null": None, "~": None}
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,19})")
_FRACTION = re.compile(r"-?(0|[1-9][0-9]{0,17})\.[0-9]+([eE][-+][0-9]{1,3})?")
_CURLY_QUOTES = tuple("“”„‘’‚«»")
_RESOLVER = yaml.resolver.Resolver()


def read_plain(text: str) -> Any:
    """Raises ValueError, with the cause and its cure."""
    if not text:
        raise ValueError("has no value; write null, [] or {} for none, and quote a value that begins with #")
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _WHOLE.fullmatch(text) and -(2**63) <= int(text) < 2**64:
        return int(text)
    if _FRACTION.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    check_plain_text(text)
    match _RESOLVER.resolve(yaml.ScalarNode, text, (True, False)).rpartition(":")[2]:
        case "bool":
            raise ValueError(f'{text} is ambiguous in YAML; write true or false, or "{text}" for the text')
        case "int" | "float" | "timestamp":
            raise ValueError(f'{text} is ambiguous in YAML; write a plain number, or "{text}" for the text')
    return text


def check_plain_text(text: str) -> None:
    """For what a word processor or a web page leaves in pasted text."""
    if text.startswith(_CURLY_QUOTES):
        raise ValueError('begins with a curly quote, which YAML takes as a letter; use straight quotes (")')
    if text != text.strip() or text.startswith(("\u200b", "\ufeff")):
        raise ValueError("begins or ends with a no-break or invisible space; use plain spaces")


def needs_quotes(text: str) -> bool:
    try:
        return read_plain(text) != text or not text.isprintable()
    except ValueError:
        return True
