"""The header by which a game's server asks for a write to be allowed only if a player may make it."""

from collections.abc import Mapping
from typing import Any

from junjo.errors import Invalid
from junjo.http.fields import MAX_ID_LENGTH
from junjo.http.spelling import percent_decode
from junjo.text import validation_error_in, wire_length

ACT_AS = "X-Junjo-Act-As"
ACT_AS_KEY = "HTTP_X_JUNJO_ACT_AS"


def acting_user_id(environ: Mapping[str, Any]) -> str | None:
    if (header := environ.get(ACT_AS_KEY)) is None:
        return None
    user_id = percent_decode(header.strip(" \t"))
    if not 0 < wire_length(user_id) <= MAX_ID_LENGTH:
        raise Invalid({ACT_AS: f"must be a player's id of 1 to {MAX_ID_LENGTH} characters, or be left out"})
    # Two headers arrive joined by a comma.
    if "," in header:
        raise Invalid({ACT_AS: "must be sent once, with the id percent-encoded: a comma is %2C"})
    if error := validation_error_in(user_id):
        raise Invalid({ACT_AS: error})
    return user_id
