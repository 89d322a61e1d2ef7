from games.models import GameBan
from groups.models.bans import BanKind, BanRecord
from groups.models.counters import Counter
from groups.models.groups import DeletedGroup, Group, Visibility
from groups.models.invitations import Invitation, PendingRevocation
from groups.models.join_requests import JoinRequest, JoinRequestStatus
from groups.models.members import DeletedMembership, Member, Status
from groups.models.permissions import Grant, Override, PermissionKey
from groups.models.policies import AppliedPolicy, Departure, KindPolicy
from groups.models.properties import PropertyEntry
from groups.models.proposals import Link, Proposal, ProposalStatus
from groups.models.relationships import Relationship
from groups.models.roles import Role, RoleAssignment
from groups.models.search import NameIndexEntry

__all__ = [
    "AppliedPolicy",
    "BanKind",
    "BanRecord",
    "Counter",
    "DeletedGroup",
    "DeletedMembership",
    "Departure",
    "GameBan",
    "Grant",
    "Group",
    "Invitation",
    "JoinRequest",
    "JoinRequestStatus",
    "KindPolicy",
    "Link",
    "Member",
    "NameIndexEntry",
    "Override",
    "PendingRevocation",
    "PermissionKey",
    "PropertyEntry",
    "Proposal",
    "ProposalStatus",
    "Relationship",
    "Role",
    "RoleAssignment",
    "Status",
    "Visibility",
]
