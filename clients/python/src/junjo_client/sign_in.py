"""Running a client as a player, with no API key."""

import math
import time
from collections.abc import Callable
from functools import partial

from junjo_client._calls import Call, as_json
from junjo_client._wire import decode, given, path
from junjo_client.models import PlayerToken

# A token from sign-in lasts an hour. Timed by this machine's timer, since its clock may be wrong.
RENEW_AFTER_SECONDS = 55 * 60


class SignIn:
    """Give it to a client in place of a key. The client signs in at its first call, and again when it must.

    `id_token` may be a function that returns a current one, since identity tokens expire too.
    """

    def __init__(
        self,
        game_id: str,
        *,
        id_token: str | Callable[[], str] | None = None,
        guest_secret: str | None = None,
    ) -> None:
        if (id_token is None) == (guest_secret is None):
            raise ValueError("pass either id_token or guest_secret")
        self.game_id = game_id
        self._id_token, self._guest_secret = id_token, guest_secret
        self._token, self._renew_at = "", -math.inf

    def _is_due(self) -> bool:
        return time.monotonic() >= self._renew_at

    def _call(self) -> Call[PlayerToken]:
        id_token = self._id_token() if callable(self._id_token) else self._id_token
        return sign_in_call(self.game_id, id_token=id_token, guest_secret=self._guest_secret)

    def _keep(self, issued: PlayerToken) -> None:
        self._token, self._renew_at = issued.token, time.monotonic() + RENEW_AFTER_SECONDS

    def _forget(self) -> None:
        self._renew_at = -math.inf


def sign_in_call(game_id: str, *, id_token: str | None, guest_secret: str | None) -> Call[PlayerToken]:
    return Call(
        "POST",
        path("games/{}/sign-in", game_id),
        partial(decode, PlayerToken),
        content=as_json(given(id_token=id_token, guest_secret=guest_secret)),
        sends_credential=False,
    )
