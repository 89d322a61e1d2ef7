"""A client for Junjo's game API. The classes of events are in `junjo_client.events`."""

from junjo_client._version import __version__
from junjo_client._wire import UNSET
from junjo_client.client import AsyncJunjo, Junjo
from junjo_client.errors import ConnectionFailed, InvalidWebhook, JunjoError, NotFound
from junjo_client.events import Event
from junjo_client.models import (
    AuditEntry,
    Ban,
    BanRecord,
    BulkInviteResult,
    Delivery,
    EffectivePermission,
    EffectivePermissions,
    ExportedMember,
    Group,
    Invitation,
    JoinRequest,
    KeyInfo,
    Member,
    NewWebhookEndpoint,
    Operation,
    Override,
    Page,
    PlayerExport,
    Recovery,
    Relationship,
    Role,
    RowError,
    Verdict,
    WebhookEndpoint,
)
from junjo_client.signatures import verify_webhook
from junjo_client.subscriptions import AsyncSubscription, Subscription

__all__ = [
    "UNSET",
    "AsyncJunjo",
    "AsyncSubscription",
    "AuditEntry",
    "Ban",
    "BanRecord",
    "BulkInviteResult",
    "ConnectionFailed",
    "Delivery",
    "EffectivePermission",
    "EffectivePermissions",
    "Event",
    "ExportedMember",
    "Group",
    "InvalidWebhook",
    "Invitation",
    "JoinRequest",
    "Junjo",
    "JunjoError",
    "KeyInfo",
    "Member",
    "NewWebhookEndpoint",
    "NotFound",
    "Operation",
    "Override",
    "Page",
    "PlayerExport",
    "Recovery",
    "Relationship",
    "Role",
    "RowError",
    "Subscription",
    "Verdict",
    "WebhookEndpoint",
    "__version__",
    "verify_webhook",
]
