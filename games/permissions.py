"""The one permission class. It holds each request to what its action has declared with `@open_to`."""

from typing import Any

from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from games.keys import Credential
from junjo.errors import DenialReason, PermissionDenied, PlayerDenied
from junjo.http.acting import acting_user_id
from junjo.http.callers import Callers
from junjo.http.inputs import query_values


class IsDeclaredCaller(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        """It raises rather than returns False, so that the error can name its reason."""
        if not view.is_known_route:
            return True
        callers = view.declaration.callers
        viewer = request.auth.viewer if isinstance(request.auth, Credential) else None
        named = acting_user_id(request.META) if view.is_write else None
        if viewer and viewer.is_player:
            if callers < Callers.PLAYERS:
                raise PlayerDenied(DenialReason.SERVER_ONLY, "only the game's server may call this route")
            for user_id in filter(None, [named, *query_values(request).get("viewer", [])]):
                viewer.check_is(user_id)
        elif named is not None and callers < Callers.ACTING:
            raise PlayerDenied(
                DenialReason.SERVER_ONLY, "no player may do this; send it without X-Junjo-Act-As"
            )
        if viewer and viewer.read_only and view.is_write:
            raise PermissionDenied("this API key is read-only")
        return True
