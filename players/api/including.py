"""`include=profile`, on any list whose items are about players."""

from collections.abc import Callable
from functools import reduce, wraps
from operator import getitem
from typing import Any, TypeVar

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from junjo.http import fields
from junjo.http.inputs import Query
from players import access
from players.queries.profiles import profile_wires

F = TypeVar("F", bound=Callable[..., Any])


def include_field() -> fields.Choices:
    """A query that refuses unknown parameters declares it too."""
    return fields.Choices(["profile"], required=False)


def online_field() -> fields.QueryFlag:
    return fields.QueryFlag(required=False, help_text="Only those who are online, or with false the others.")


class IncludeQuery(Query):
    include = include_field()


def includes_profiles(**id_fields: str) -> Callable[[F], F]:
    """`@includes_profiles(items="userId")` names each list in the response, and its items' player.

    A dot leads into a part of the item, as in `member.userId`. Put it below `@open_to`, and allow
    `profile` in the action's shape: it has been shaped already.
    """

    def decorate(action: F) -> F:
        @wraps(action)
        def with_profiles(view: Any, request: Request, *args: Any, **kwargs: Any) -> Any:
            is_wanted = IncludeQuery.read(request).get("include")
            response = action(view, request, *args, **kwargs)
            if is_wanted:
                data = response.data if isinstance(response, Response) else response
                lists = [(data[name], field.split(".")) for name, field in id_fields.items()]
                _add_profiles(
                    view.viewer,
                    [(item, reduce(getitem, path, item)) for items, path in lists for item in items],
                )
            return response

        return extend_schema(parameters=[IncludeQuery])(with_profiles)  # type: ignore[return-value]

    return decorate


def _add_profiles(viewer: Any, items: list[tuple[dict[str, Any], Any]]) -> None:
    user_ids = {user_id for _, user_id in items if user_id is not None}
    shown = access.profiles_by_id(viewer, profile_wires(viewer.game_id, user_ids)) if user_ids else {}
    for item, user_id in items:
        item["profile"] = shown.get(user_id)
