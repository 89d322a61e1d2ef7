"""What the API returns. A field has a default if the server may leave it out, as the original Junjo does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, Literal, TypeVar, dataclass_transform

T = TypeVar("T")

Visibility = Literal["public", "invite-only", "secret"]
MemberStatus = Literal["active", "invited", "left", "kicked", "banned"]
ProposalStatus = Literal["pending", "accepted", "declined", "withdrawn", "lapsed"]
JoinRequestStatus = Literal["pending", "approved", "rejected", "withdrawn"]
OwnerLeaves = Literal["succeed", "refuse"]
BanScope = Literal["game", "group"]
ListVisibility = Literal["private", "friends-only", "public"]
WebhookFormat = Literal["junjo", "discord", "slack"]
ReportCategory = Literal["spam", "abuse", "cheating", "name", "other"]
ReportStatus = Literal["open", "actioned", "dismissed"]
DeliveryStatus = Literal["pending", "delivered", "failed"]


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(field,))
def model(cls: type[T]) -> type[T]:
    return dataclass(frozen=True, kw_only=True)(cls)


@model
class Page(Generic[T]):
    items: list[T]
    next_cursor: str | None


@model
class KeyInfo:
    game_id: str
    read_only: bool = False
    user_id: str | None = None  # A token's player.


@model
class PlayerToken:
    token: str = field(repr=False)
    user_id: str
    expires_at: datetime


@model
class Profile:
    user_id: str
    display_name: str | None
    avatar: str | None
    status: str | None
    properties: dict[str, Any]
    # Both are None to a token whose player is neither a friend nor a fellow member.
    online: bool | None
    last_seen_at: datetime | None


@model
class Group:
    id: str
    game_id: str
    kind: str
    name: str
    visibility: Visibility
    metadata: dict[str, Any]
    default_role_id: str | None
    owner_user_id: str | None = None
    parent_group_id: str | None
    member_count: int
    max_members: int | None = None
    accepts_requests: bool = False
    has_passcode: bool
    version: int | None = None
    created_at: datetime
    updated_at: datetime
    soft_deleted_at: datetime | None
    properties: dict[str, Any] = field(default_factory=dict)
    requirements: dict[str, float] = field(default_factory=dict)


@model
class Relationship:
    group_a_id: str
    group_b_id: str
    type: str
    since: datetime
    set_by: str | None
    agreed: bool = False
    metadata: dict[str, Any] = field(default_factory=dict)
    expires_at: datetime | None = None


@model
class Proposal:
    id: str
    from_group_id: str
    to_group_id: str
    type: str | None
    link: Literal["parent", "child"] | None
    metadata: dict[str, Any]
    lasts_for: str | None
    status: ProposalStatus
    created_at: datetime
    expires_at: datetime
    decided_at: datetime | None


@model
class Member:
    id: str
    group_id: str
    user_id: str
    status: MemberStatus
    roles: list[str]
    role_expiries: dict[str, datetime] = field(default_factory=dict)
    metadata: dict[str, Any]
    notes_public: str | None
    notes_private: str | None
    invitation_id: str | None = None
    joined_at: datetime
    banned_until: datetime | None
    version: int | None = None
    profile: Profile | None = None  # With `include_profile`.


@model
class Invitation:
    id: str
    group_id: str
    code: str | None  # Hidden from read-only keys.
    role_id: str | None
    target_user_id: str | None
    max_uses: int = 1
    use_count: int = 0
    created_by: str | None
    created_at: datetime
    expires_at: datetime | None
    used_at: datetime | None
    used_by: str | None


@model
class RowError:
    row: int
    reason: str


@model
class BulkInviteResult:
    invited: int
    skipped: int
    errors: list[RowError]
    # A first line that was taken for a heading, though it could have been an id.
    heading: str | None = None


@model
class JoinRequest:
    id: str
    group_id: str
    user_id: str
    message: str | None
    status: JoinRequestStatus
    reason: str | None
    created_at: datetime
    decided_at: datetime | None
    profile: Profile | None = None  # With `include_profile`.


@model
class Role:
    id: str
    group_id: str
    name: str
    priority: int
    color: str | None
    is_default: bool
    permissions: list[str]
    created_at: datetime
    key: str | None = None  # That of the policy's role from which it was made.


@model
class Override:
    group_id: str
    user_id: str
    permission: str
    grant: bool
    expires_at: datetime | None = None
    set_at: datetime
    set_by: str | None


@model
class Verdict:
    """True in an `if` exactly when the permission is allowed."""

    allowed: bool
    source: Literal["none", "default", "role", "override", "owner"]
    via_role_id: str | None = None
    via_group_id: str | None = None

    def __bool__(self) -> bool:
        return self.allowed


@model
class EffectivePermission(Verdict):
    permission: str


@model
class EffectivePermissions:
    group_id: str
    user_id: str
    is_owner: bool = False  # The owner also has every key that is not listed.
    permissions: list[EffectivePermission]  # Denials too.

    @property
    def allowed(self) -> frozenset[str]:
        return frozenset(entry.permission for entry in self.permissions if entry.allowed)


@model
class RoleTemplate:
    name: str
    priority: int
    color: str | None = None
    permissions: list[str] = field(default_factory=list)
    founder: bool = False
    default: bool = False
    # The server fills in the name. Keep the key the same when you rename the role.
    key: str | None = field(default=None, compare=False)


@model
class PolicyChanges:
    roles_added: int
    roles_updated: int
    permissions_granted: int
    permissions_revoked: int
    default_roles_changed: int
    founder_roles_changed: int


@model
class PolicyPreview:
    groups: int
    changes: PolicyChanges
    skipped: int


@model
class Job:
    id: str
    status: Literal["running", "done", "failed"]
    done: int
    total: int
    skipped: int


@model
class ClientAccess:
    create: bool = False


@model
class ChannelRule:
    """The permissions that a channel takes. None is every active member."""

    read: str | None = None
    write: str | None = None


@model
class PropertyRule:
    """`max_length` and `choices` are for a text. A player with `junjo.edit` sets what is `editable`."""

    type: Literal["text", "number", "boolean"]
    max_length: int | None = None
    choices: list[str] | None = None
    unique: bool = False
    editable: bool = False


@model
class Policy:
    kind: str
    owned: bool
    owner_leaves: OwnerLeaves
    max_groups_per_player: int | None
    unique_names: bool
    max_members: int | None
    roles: list[RoleTemplate]
    rejoin_cooldown: str | None
    disband_when_empty: bool
    rights: dict[str, str]
    updated_at: datetime
    clients: ClientAccess | None = None
    channels: dict[str, ChannelRule] | None = None
    properties: dict[str, PropertyRule] | None = None
    owner_inactive_after: str | None = None


@model
class RankedGroup:
    rank: int
    value: int
    group: Group


@model
class RankedMember:
    rank: int
    value: int
    member: Member
    profile: Profile | None = None  # With `include_profile`.


@model
class CounterDescription:
    name: str
    resets: Literal["day", "week", "month"] | None
    time_zone: str
    visible_to: Literal["server", "members", "everyone"]
    audited: bool
    keep_periods: int
    resets_at: datetime | None


@model
class Period:
    id: str
    started_at: datetime
    ended_at: datetime | None


@model
class Step:
    """Of a transaction: on the group's counters, or with `user_id` on that member's."""

    group_id: str
    user_id: str | None = None
    require: str | None = None  # A permission that the member must hold.
    add: Mapping[str, int] | None = None
    set: Mapping[str, int | None] | None = None
    max: Mapping[str, int] | None = None


@model
class ExportedCounter:
    group_id: str
    counter: str
    period_id: str | None
    value: int


@model
class Membership:
    group: Group
    member: Member


@model
class ReceivedInvitation:
    group: Group
    invitation: Invitation


@model
class SentRequest:
    group: Group
    request: JoinRequest


@model
class Ban:
    id: str
    game_id: str
    user_id: str
    banned_at: datetime
    expires_at: datetime | None
    reason: str | None
    banned_by: str | None


@model
class BanRecord:
    id: str
    game_id: str
    user_id: str
    scope: BanScope
    group_id: str | None
    kind: Literal["set", "lifted"]
    reason: str | None
    expires_at: datetime | None
    event_at: datetime
    actor_user_id: str | None


@model
class Actor:
    type: Literal["player", "key", "admin", "operator", "system"]
    name: str | None


@model
class AuditEntry:
    id: str
    group_id: str | None
    actor_user_id: str | None
    actor: Actor | None = None
    action: str
    target_id: str | None
    payload: dict[str, Any]
    created_at: datetime


@model
class ChainHead:
    log: str
    game_id: str | None
    number: int  # Of the last seal.
    size: int  # How many entries have been sealed.
    hash: str
    sealed_at: datetime


@model
class Checkpoint:
    """Store `json.dumps(checkpoint.raw)`, which `junjo verifyaudit --checkpoint` reads."""

    format: int
    created_at: datetime
    public_key: str
    chains: list[ChainHead]
    signature: str
    raw: dict[str, Any] = field(repr=False)  # The whole document as it was signed.


@model
class WebhookEndpoint:
    id: str
    game_id: str
    url: str
    events: list[str]  # Empty means all but those that are sent only on request.
    format: WebhookFormat
    created_at: datetime
    disabled_at: datetime | None


@model
class NewWebhookEndpoint(WebhookEndpoint):
    secret: str = field(repr=False)


@model
class Delivery:
    id: str
    endpoint_id: str
    event_id: str
    event_type: str
    status: DeliveryStatus
    attempts: int
    last_response_status: int | None
    last_error: str | None
    last_attempt_at: datetime | None
    next_attempt_at: datetime | None
    created_at: datetime
    # Both are None for a read-only key.
    payload: dict[str, Any] | None = field(default=None, repr=False)
    last_response_body: str | None = field(default=None, repr=False)


@model
class Recovery:
    queued: int
    has_more: bool  # The server is queueing the rest.


@model
class FriendRequest:
    id: str
    game_id: str
    actor_junjo_user_id: str  # The sender.
    target_junjo_user_id: str
    created_at: datetime
    profile: Profile | None = None  # With `include_profile`.


@model
class Friendship:
    id: str
    game_id: str
    junjo_user_id: str  # The friend.
    since: datetime
    profile: Profile | None = None  # With `include_profile`.


@model
class ExportedFriendship(Friendship):
    tag_ids: list[str]


@model
class SentFriendRequest:
    status: Literal["pending", "auto-accepted"]
    request: FriendRequest | None = None
    friendship: Friendship | None = None


@model
class FriendStanding:
    state: Literal[
        "blocked_by_me", "blocked_by_them", "friends", "request_outgoing", "request_incoming", "none"
    ]
    since: datetime | None


@model
class FriendSuggestion:
    junjo_user_id: str
    mutual_count: int
    sample_mutual_junjo_user_ids: list[str]
    profile: Profile | None = None  # With `include_profile`.


@model
class Block:
    id: str
    game_id: str
    junjo_user_id: str  # The blocked player.
    blocked_at: datetime
    profile: Profile | None = None  # With `include_profile`.


@model
class FriendTag:
    id: str
    game_id: str
    junjo_user_id: str  # Its owner.
    name: str
    color: str | None
    created_at: datetime


@model
class TaggedFriend:
    friend_junjo_user_id: str
    tag_ids: list[str]


@model
class FriendsVisibility:
    game_id: str
    junjo_user_id: str
    friends_list_visibility: ListVisibility
    allowed: list[ListVisibility]
    updated_at: datetime | None


@model
class ExportedMember(Member):
    group_name: str
    is_owner: bool = False
    left_at: datetime | None
    overrides: list[Override]


@model
class Operation:
    id: str
    action: str
    actor: str
    target_type: str
    target_name: str
    details: dict[str, Any] | None
    status: str
    error_message: str | None
    timestamp: datetime
    game_id: str | None
    reported_by: str | None


@model
class Departure:
    kind: str
    left_at: datetime


@model
class Message:
    id: str
    group_id: str | None
    channel: str | None
    user_id: str | None  # None for the server's own.
    to_user_id: str | None
    text: str | None  # None where a message that has been deleted since is told of again.
    data: dict[str, Any] | None
    created_at: datetime
    profile: Profile | None = None


@model
class Channel:
    name: str
    can_write: bool
    unread: int


@model
class Conversation:
    other_user_id: str
    last_message: Message
    unread: int
    profile: Profile | None = None


@model
class ReadMarker:
    message_id: str


@model
class Mute:
    id: str
    user_id: str
    reason: str | None
    muted_at: datetime
    expires_at: datetime | None


@model
class ReportReceipt:
    id: str
    status: ReportStatus


@model
class ReportSummary(ReportReceipt):
    reporter_user_id: str | None
    target_type: Literal["message", "user", "group"]
    message_id: str | None
    user_id: str | None  # The reported player, or the message's author.
    group_id: str | None
    category: ReportCategory
    created_at: datetime
    resolved_at: datetime | None


@model
class ExportedReport(ReportSummary):
    note: str | None


@model
class Evidence:
    message: Message | None
    earlier_messages: list[Message]
    profile: dict[str, Any] | None
    group: dict[str, Any] | None


@model
class Report(ExportedReport):
    resolution_note: str | None
    evidence: Evidence


@model
class ExportedNotice:
    code: str
    data: dict[str, Any] | None
    occurred_at: datetime


@model
class PlayerExport:
    game_id: str
    user_id: str
    junjo_user_id: str | None
    first_seen_at: datetime | None
    exported_at: datetime
    memberships: list[ExportedMember]
    invitations: list[Invitation]
    join_requests: list[JoinRequest]
    departures: list[Departure] = field(default_factory=list)
    ban: Ban | None
    ban_history: list[BanRecord]
    audit_entries: list[AuditEntry]
    operations: list[Operation]
    counters: list[ExportedCounter] = field(default_factory=list)
    friends: list[ExportedFriendship] = field(default_factory=list)
    friend_requests: list[FriendRequest] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    friend_tags: list[FriendTag] = field(default_factory=list)
    friends_list_visibility: ListVisibility | None = None
    first_token_at: datetime | None = None
    tokens_ended_at: datetime | None = None
    messages: list[Message] = field(default_factory=list)
    read_markers: list[ReadMarker] = field(default_factory=list)
    mute: Mute | None = None
    reports: list[ExportedReport] = field(default_factory=list)
    active_days: list[str] = field(default_factory=list)
    profile: Profile | None = None
    raw: dict[str, Any] = field(repr=False)  # All of it as it was sent, ready for `json.dump`.
    proposals: list[Proposal] = field(default_factory=list)
    notices: list[ExportedNotice] = field(default_factory=list)
