"""Who is online: the server's reports, workers' connections, and the end of both."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.db import models, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from games.players import PlayerLock, ensure_players
from junjo import clock
from junjo.db.json_lists import json_texts
from junjo.db.prepared import NOW, Prepared
from junjo.db.saving import insert
from junjo.errors import Invalid
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from players.models import Connection, Profile, ProfileChangeType, WorkerLease
from players.models.profiles import is_present
from players.services.profile_changes import ProfileChanges, changing_profiles, ensure_profile

REPORT_LIFETIME = timedelta(seconds=90)
# Long enough for a restart to show no change, and short enough that a dead worker's players go within 90 s.
LEASE_LIFETIME = timedelta(seconds=60)
BATCH_SIZE = 500

_FIRST_LAPSED: list[Prepared[Any]] = [
    Prepared(Profile.objects.filter(reported_until__lte=NOW).values_list("user_id")[:1]),
    Prepared(WorkerLease.objects.filter(expires_at__lte=NOW).values_list("id")[:1]),
]


def report_presence(game_id: str, *, online: Collection[str] = (), offline: Collection[str] = ()) -> None:
    """Those who are online are made players if need be. Offline does not end a player's own connection."""
    if both := set(online) & set(offline):
        raise Invalid({"offline": f"names {min(both)[:100]!r}, who is also in online"})
    now, profiles = clock.now(), Profile.objects.filter(game_id=game_id)
    arrived, left = (profiles.filter(user_id__in=json_texts(ids)) for ids in (online, offline))
    with transaction.atomic():
        unknown = set(online) - set(arrived.values_list("user_id", flat=True))
        for player in ensure_players(game_id, dict.fromkeys(unknown, PlayerLock.NAMING)).values():
            ensure_profile(player)
        with changing_profiles(game_id) as changes:
            arrived.update(reported_until=now + REPORT_LIFETIME, last_seen_at=now)
            left.filter(reported_until__gt=now).update(reported_until=None, last_seen_at=now)
            _announce_differences(changes, profiles.filter(user_id__in=json_texts([*online, *offline])))


def renew_lease(lease_id: str | None) -> str:
    """Returns the id of a new lease, which has no connections, if that one has run out."""
    now = clock.now()
    if lease_id and WorkerLease.objects.filter(id=lease_id, expires_at__gt=now).update(
        expires_at=now + LEASE_LIFETIME
    ):
        return lease_id
    return WorkerLease.objects.create(expires_at=now + LEASE_LIFETIME).id


def connect(game_id: str, lease_id: str, player_ids: Collection[str]) -> None:
    if _are_gone(player_ids):
        return
    with changing_profiles(game_id) as changes:
        profiles = _profiles(player_ids)
        # Not those who have been erased meanwhile.
        known = profiles.values_list("pk", flat=True)
        insert(*(Connection(profile_id=one, lease_id=lease_id) for one in known), ignore_conflicts=True)
        _mark_seen(profiles, clock.now())
        _announce_differences(changes, profiles)


def disconnect(game_id: str, lease_id: str, player_ids: Collection[str], *, seen_at: datetime) -> None:
    if _are_gone(player_ids):
        return
    with changing_profiles(game_id) as changes:
        Connection.objects.filter(lease_id=lease_id, profile__in=json_texts(player_ids)).delete()
        _mark_seen(_profiles(player_ids), seen_at)
        _announce_differences(changes, _profiles(player_ids))


def record_seen(game_id: str, player_ids: Collection[str], seen_at: datetime) -> None:
    if _are_gone(player_ids):
        return
    with changing_profiles(game_id):
        _mark_seen(_profiles(player_ids), seen_at)


def has_lapsed_presence() -> bool:
    return any(statement.rows() for statement in _FIRST_LAPSED)


@job_kind("presence-expiry")
def sweep_presence(job: Job) -> Steps:
    """Announce those whose report has run out, or whose worker has died. Reads show it already."""
    while batch := list(_lapsed_reports().values_list("game_id", "pk")[:BATCH_SIZE]):
        for game_id, player_ids in by_game(batch).items():
            with changing_profiles(game_id) as changes:
                _lapsed_reports().filter(pk__in=player_ids).update(reported_until=None)
                _announce_differences(changes, _profiles(player_ids))
            yield None
    for lease in list(_lapsed_leases()):
        while batch := list(lease.connections.values_list("profile__game_id", "profile")[:BATCH_SIZE]):
            for game_id, player_ids in by_game(batch).items():
                disconnect(game_id, lease.id, player_ids, seen_at=lease.expires_at - LEASE_LIFETIME)
                yield None
        _lapsed_leases().filter(~Exists(Connection.objects.filter(lease=OuterRef("pk")))).delete()


def by_game(players: Collection[tuple[str, str]]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for game_id, player_id in players:
        grouped.setdefault(game_id, []).append(player_id)
    return grouped


def _profiles(player_ids: Collection[str]) -> QuerySet[Profile]:
    return Profile.objects.filter(pk__in=json_texts(player_ids))


def _are_gone(player_ids: Collection[str]) -> bool:
    """A worker remembers its players for a while, in which their game may be purged or lost to a restore."""
    return not _profiles(player_ids).exists()


def _lapsed_reports() -> QuerySet[Profile]:
    return Profile.objects.filter(reported_until__lte=clock.now())


def _lapsed_leases() -> QuerySet[WorkerLease]:
    return WorkerLease.objects.filter(expires_at__lte=clock.now())


def _mark_seen(profiles: QuerySet[Profile], moment: datetime) -> None:
    profiles.filter(Q(last_seen_at=None) | Q(last_seen_at__lt=moment)).update(last_seen_at=moment)


def _announce_differences(changes: ProfileChanges, profiles: Any) -> None:
    present = models.ExpressionWrapper(is_present(clock.now()), models.BooleanField())
    rows = profiles.annotate(present=present).values_list("pk", "announced_online", "present")
    changed = {player_id: is_now for player_id, was, is_now in rows if was != is_now}
    for state in set(changed.values()):
        _profiles([one for one in changed if changed[one] == state]).update(announced_online=state)
    changes.announce(ProfileChangeType.PRESENCE, changed)
