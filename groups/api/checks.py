from typing import TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.viewer import Allowed, nested
from groups.access import shapes
from groups.access.checks import access_effective_permissions, access_verdicts
from groups.access.lookups import access_permissions_of
from groups.api.base import GroupsViewSet
from groups.api.fields import PermissionField
from groups.queries import checks
from groups.queries.checks import EffectivePermissionWire, Question, VerdictWire
from junjo.errors import NotFound
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body, Query

MAX_BATCH = 100


class InheritQuery(Query):
    inherit = fields.QueryFlag(default=False, help_text="Also ask the group's ancestors, nearest first.")


class QuestionQuery(Query):
    user_id = fields.UserId(max_length=None)
    group_id = fields.Text()
    permission = PermissionField()


class CheckQuery(QuestionQuery, InheritQuery):
    pass


class CheckBody(Body):
    strict = True
    user_id = fields.UserId(max_length=None)
    group_id = fields.Text()
    permission = PermissionField()


class BatchBody(Body):
    strict = True
    checks = fields.Many(CheckBody(), max_length=MAX_BATCH)
    inherit = fields.Flag(default=False)


class BatchWire(TypedDict):
    results: list[VerdictWire]


class EffectivePermissionsWire(TypedDict):
    groupId: str
    userId: str
    isOwner: bool
    permissions: list[EffectivePermissionWire]


class CheckViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("check",)
    reading_actions = ("check_batch",)
    check_query: type[QuestionQuery] = CheckQuery

    @open_to(Callers.PLAYERS, shows=shapes.verdict)
    @extend_schema(parameters=[CheckQuery], responses=VerdictWire)
    def check(self, request: Request) -> VerdictWire:
        """Say whether a player may do something in a group, and why."""
        query = self.check_query.read(request)
        inherit = query.pop("inherit", False)
        return access_verdicts(self.viewer, [Question(**query)], inherit=inherit)[0]

    @open_to(Callers.PLAYERS, shows=nested(Allowed(), results=shapes.verdict))
    @extend_schema(request=BatchBody, responses=BatchWire)
    def check_batch(self, request: Request) -> Response:
        """Answer up to 100 checks, in order."""
        body = BatchBody.read(request)
        questions = [Question(**asked) for asked in body["checks"]]
        try:
            return Response(
                BatchWire(results=access_verdicts(self.viewer, questions, inherit=body["inherit"]))
            )
        except checks.GroupMissing as missing:
            raise NotFound(f"checks[{missing.position}]: {missing}") from None

    @open_to(
        Callers.PLAYERS, shows=nested(Allowed("groupId", "userId", "isOwner"), permissions=shapes.verdict)
    )
    @extend_schema(parameters=[InheritQuery], responses=EffectivePermissionsWire)
    def effective(self, request: Request, group_id: str, user_id: str) -> Response:
        """List every key that a role or an override decides for a player. Only the owner has any other."""
        query = InheritQuery.read(request)
        group = access_permissions_of(self.viewer, group_id, user_id)
        return Response(
            EffectivePermissionsWire(
                groupId=group_id,
                userId=user_id,
                isOwner=group.owner_user_id == user_id,
                permissions=access_effective_permissions(self.viewer, group, user_id, **query),
            )
        )
