"""A roster sent as JSON: `["ada", 12]` or `{"userIds": [...]}`."""

import re

from groups.roster.headings import Cell
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.inputs import Body
from junjo.http.json import parse_json

MAX_ROWS = 1000

# An id such as [TAG]ada starts with a bracket too, but not like this.
_MEANT_AS_JSON = re.compile(r"""[\[{][ \t]*(["'\n{]|[0-9]+\s*,)""")
# Comments above it, or the fence of a chat's code block.
_PREAMBLE = re.compile(r"(?:(?://|# |```).*+\s++)++")
_SHAPES = 'must be JSON like ["ada", 12] or {"userIds": ["ada", 12]}, with any roleId in the query'


class RosterBody(Body):
    strict = True
    user_ids = fields.Many(fields.UserId(max_length=None, min_length=0), min_length=0, max_length=MAX_ROWS)


def json_cells(text: str) -> list[Cell] | None:
    """Each id with its place in the list, from 1. None if the text is no JSON array or object."""
    text = text.strip()
    if preamble := _PREAMBLE.match(text):
        text = text[preamble.end() :].removesuffix("```")
    if not text.startswith(("[", "{")):
        return None
    try:
        value = parse_json(text.encode(errors="surrogatepass"))
    except Invalid:
        if _MEANT_AS_JSON.match(text):
            raise
        return None
    try:
        user_ids = RosterBody.check({"userIds": value} if isinstance(value, list) else value)["user_ids"]
    except Invalid as error:
        raise Invalid({**error.problems, "body": _SHAPES}) from None
    return list(enumerate(user_ids, start=1))
