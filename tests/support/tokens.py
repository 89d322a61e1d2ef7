"""Clients that hold a player's token, in this process or over HTTP."""

from copy import copy

from tests.support.client import segment
from tests.support.environment import ADMIN_TOKEN

GUEST_SECRET = "a guest's secret of 32 characters or more"
GUESTS = {"guests": {"guests": True}}


def holding(api, token):
    """A client of the same server and game, with another credential or none."""
    client = copy(api)
    client.token, client.headers = token, {}
    return client


def player_of(api, user_id, **fields):
    """A client with a token that this key has minted."""
    return holding(api, api.post(f"/v1/users/{segment(user_id)}/tokens", fields).ok()["token"])


def configure(api, **config):
    return holding(api, ADMIN_TOKEN).patch(f"/v1/admin/games/{api.game_id}/config", {"config": config})


def sign_in(api, headers=None, **body):
    return holding(api, None).post(f"/v1/games/{api.game_id}/sign-in", body, headers=headers)


def signed_in(api, **body):
    return holding(api, sign_in(api, **body).ok()["token"])


def open_kind(api, kind="guild", **policy):
    """Let tokens see and found groups of this kind."""
    return api.put(f"/v1/kinds/{kind}", {"clients": {"create": True}, **policy}).ok()
