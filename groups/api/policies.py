from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.views import GameViewSet
from groups.access import shapes
from groups.access.lookups import access_policy, policies_seen_by
from groups.api.fields import Color, PermissionField
from groups.api.finder import declared_properties_field
from groups.rules.policy import OwnerLeaves, Policy, PolicyWire, Right, policy_wire
from groups.services import policies
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body
from junjo.http.paging import Page

MAX_CHANNELS = 10
MAX_ROLES = 50
MAX_KEYS_PER_ROLE = 200


class KindBody(Body):
    kind = fields.Text(64)


class DurationText(fields.Duration):
    def to_internal_value(self, data: str) -> str:
        self.parse(data)
        return data


class RoleTemplateBody(Body):
    strict = True

    key = fields.Text(
        64,
        required=False,
        blank_is_unset=True,
        help_text="Ties groups' roles to this one, so that it can be renamed. By default it is the name.",
    )
    name = fields.Text(64)
    priority = fields.Integer()
    color = Color(default=None, allow_null=True)
    permissions = fields.Many(PermissionField(), min_length=0, max_length=MAX_KEYS_PER_ROLE, default=list)
    founder = fields.Flag(default=False)
    default_ = fields.Flag(default=False)

    def validate(self, role: dict[str, Any]) -> dict[str, Any]:
        role["default"] = role.pop("default_")
        return role | {"permissions": sorted(set(role["permissions"]))}


class ClientAccessBody(Body):
    strict = True

    create_ = fields.Flag(default=False, help_text="Whether a token may found a group of the kind.")

    def validate(self, access: dict[str, Any]) -> dict[str, Any]:
        return {"create": access["create_"]}


class ChannelRuleBody(Body):
    strict = True

    read_ = PermissionField(required=False, help_text="Left out, every active member may read.")
    write = PermissionField(required=False, help_text="Left out, every reader may write.")

    def validate(self, rule: dict[str, Any]) -> dict[str, Any]:
        return {name.removesuffix("_"): permission for name, permission in rule.items()}


class PolicyBody(Body):
    strict = True

    owned = fields.Flag(required=False)
    owner_leaves = fields.Choice(list(map(str, OwnerLeaves)), required=False, blank_is_unset=True)
    owner_inactive_after = DurationText(
        required=False,
        allow_null=True,
        blank_is_unset=True,
        help_text="An owner who has not been seen for this long is replaced. Left out, it stays as it is.",
    )
    max_groups_per_player = fields.Integer(1, required=False, allow_null=True)
    unique_names = fields.Flag(required=False)
    max_members = fields.Integer(1, required=False, allow_null=True)
    roles = fields.Many(RoleTemplateBody(), min_length=0, max_length=MAX_ROLES, required=False)
    rejoin_cooldown = DurationText(required=False, allow_null=True, blank_is_unset=True)
    disband_when_empty = fields.Flag(required=False)
    rights = fields.Named(
        fields.Choice(list(map(str, Right))), PermissionField(), max_length=100, required=False
    )
    clients = ClientAccessBody(
        required=False,
        allow_null=True,
        help_text="Opens the kind to players' tokens. Left out, it stays as it is.",
    )
    channels = fields.Named(
        fields.Text(64),
        ChannelRuleBody(),
        max_length=MAX_CHANNELS,
        required=False,
        allow_null=True,
        help_text="Each group's chat channels, by name. Left out, they stay as they are.",
    )
    properties = declared_properties_field()


class SentPolicyBody(PolicyBody):
    """Gives the arguments of `set_policy`."""

    kind = fields.Text(required=False, help_text="Ignored, so that a response can be sent back.")
    updated_at = fields.Timestamp(required=False, help_text="Ignored too.")

    def validate(self, body: dict[str, Any]) -> dict[str, Any]:
        rules = super().validate({name: body[name] for name in body if name not in ("kind", "updated_at")})
        return {"policy": Policy(**rules), "removing": [name for name in rules if rules[name] is None]}


class PolicyViewSet(GameViewSet):
    @open_to(Callers.PLAYERS, shows=shapes.POLICY)
    @extend_schema(responses=Page[PolicyWire])
    def list(self, request: Request) -> Response:
        """List the game's policies by kind, as one page."""
        rows = policies_seen_by(self.viewer).order_by("kind")
        return Response(Page(items=[policy_wire(row) for row in rows], nextCursor=None))

    @open_to(Callers.PLAYERS, shows=shapes.POLICY)
    @extend_schema(responses=PolicyWire)
    def retrieve(self, request: Request, kind: str) -> Response:
        """Read the policy for a kind of group."""
        return Response(policy_wire(access_policy(self.viewer, kind)))

    @open_to(Callers.SERVER)
    @extend_schema(request=SentPolicyBody, responses=PolicyWire)
    def set(self, request: Request, kind: str) -> Response:
        """Replace the policy for a kind of group. Groups and members that break it stay."""
        KindBody.check({"kind": kind})
        return Response(policy_wire(policies.set_policy(self.game_id, kind, **self.read(SentPolicyBody))))

    @open_to(Callers.SERVER)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, kind: str) -> Response:
        """Remove the policy for a kind of group."""
        policies.delete_policy(self.game_id, kind)
        return Response(status=204)
