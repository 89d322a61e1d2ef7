"""Erasing a player. An alias takes their place, so counts and history survive but the person does not.

One short transaction ends the identity and stores a job, which does the rest. Until that has ended no one
can take the id up again, so every row that still holds it is the erased player's.
"""

import secrets
import time
from dataclasses import asdict
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from audit.changes import Change, changing_game
from audit.entries.actions import AuditAction
from audit.models import Operation
from events.types import EventType
from games.actors import Actor
from games.models import EarlierIdentity, GameBan, Player
from games.players import PlayerLock
from games.privacy import ERASURE, PRIVACY_HANDLERS, running_erasure, wait_for_erasure
from groups.models import DeletedMembership, Departure, Group, Member, Status
from groups.privacy.footprint import Footprint
from groups.privacy.identities import Tenure, tenures_of
from groups.privacy.rewriting import rewriting_steps
from groups.privacy.scrubbing import Scrubber
from groups.privacy.withdrawal import rename_members, withdrawal_steps
from groups.services.change import check_not_acting
from groups.services.locks import lock_all
from junjo.db.batches import delete_in_steps, sizes_of, split_by_size
from junjo.db.fields import new_id
from junjo.db.saving import save_fields
from junjo.jobs import Steps, finish_job, job_kind, save_progress
from junjo.models import Job

ALIAS_PREFIX = "erased-"
# The first transaction renames so many memberships, active ones first, unless its time runs out before.
RENAMED_AT_ONCE = 2000
RENAMING_SECONDS = 0.2


def erase_player(game_id: str, user_id: str, *, traces: object = None, actor: Actor) -> str:
    """Returns the alias, once all is done. Inside a transaction, call `begin_erasure` instead.

    Bans stay with the alias, so the id itself is free to return as a new player. `traces` is ignored.
    """
    alias = begin_erasure(game_id, user_id, actor=actor)
    if job := running_erasure(game_id, user_id):
        finish_job(job.id)
    return alias


def begin_erasure(game_id: str, user_id: str, *, actor: Actor) -> str:
    """End the identity, and return the alias. `running_erasure` finds the job that does the rest."""
    check_not_acting(actor)
    with transaction.atomic():
        job = running_erasure(game_id, user_id)
        if job and (job.state["actor"]["is_operator"] or not actor.is_operator):
            return str(job.state["alias"])
        # An operator's erasure reaches further than a key's, and an alias's would pull the rows away.
        if job := job or _erasure_with_alias(game_id, user_id):
            wait_for_erasure(job)
        alias = ALIAS_PREFIX + secrets.token_hex(8)
        if _is_known(Footprint(game_id, user_id), actor):
            _end_identity(game_id, user_id, alias, actor)
    return alias


def _erasure_with_alias(game_id: str, alias: str) -> Job | None:
    jobs = _finish_erasure.running().filter(game_id=game_id) if alias.startswith(ALIAS_PREFIX) else ()
    return next((job for job in jobs if job.state["alias"] == alias), None)


def _is_known(held: Footprint, actor: Actor) -> bool:
    """An id that is only a word in someone else's text is nobody's."""
    places: list[QuerySet[Any]] = [held.players, held.invitations, held.entries_about, held.operations]
    if actor.is_operator:
        places.append(Operation.objects.filter(game_id=None, target_type="player", target_name=held.user_id))
    return any(rows.exists() for rows in places)


def _end_identity(game_id: str, user_id: str, alias: str, actor: Actor) -> None:
    members = Member.objects.of_player(game_id, user_id).alias(has_ended=~Q(status=Status.ACTIVE))
    group_ids = dict(members.order_by("has_ended").values_list("id", "group_id")[:RENAMED_AT_ONCE])
    lock_all(Group.with_gone.filter(id__in=group_ids.values()))
    # The player is made if need be, so that a first join either has committed or has to wait.
    naming = Change(game_id, actor)
    player, nobody = naming.player(user_id, PlayerLock.ALONE), new_id()
    _finish_erasure.start(
        game_id,
        user_id,
        alias=alias,
        internal_alias=nobody,
        player={name: getattr(player, name) for name in ("id", "junjo_user_id", "own_junjo_user_id")},
        # By their row, since they may be this player, or be erased in their turn.
        actor=asdict(actor.for_player(None)),
        acting_player_id=naming.acting_player and naming.acting_player.id,
    )
    # A new internal id too, which cuts any link to the same person in other games.
    save_fields(player, user_id=alias, folded_user_id=alias, junjo_user_id=nobody, own_junjo_user_id=nobody)
    GameBan.objects.filter(player=player).update(reason=None)
    with changing_game(game_id, actor.for_player(alias) if actor.user_id == user_id else actor) as change:
        for handler in PRIVACY_HANDLERS:
            handler.erase(change, player)
    deadline = time.monotonic() + RENAMING_SECONDS
    for batch in split_by_size(sizes_of(Member, list(group_ids)), most=200):
        rename_members(Member.objects.filter(id__in=batch), user_id, alias)
        if time.monotonic() > deadline:
            break


@job_kind(ERASURE)
def _finish_erasure(job: Job) -> Steps:
    alias, player_id = job.state["alias"], job.state["player"]["id"]
    held, nobody = Footprint(job.game_id, job.subject), Footprint(job.game_id, alias)
    held.tenures = _tenures(job)
    internal_ids = tuple(tenure.junjo_user_id for tenure in held.tenures)
    scrubber = Scrubber(job.subject, alias, internal_ids, job.state["internal_alias"])
    touched = held.group_ids() | nobody.group_ids()
    yield None

    yield from withdrawal_steps(held, scrubber, lambda: _actor(job))
    for player in nobody.players.all():  # None, if the game has been purged meanwhile.
        for handler in PRIVACY_HANDLERS:
            yield from handler.erase_rest(player)
    for model in Departure, DeletedMembership, EarlierIdentity:
        yield from delete_in_steps(model.objects.filter(player_id=player_id), job)
    # Last, so that it also covers what was written about them while the steps above ran.
    yield from rewriting_steps(held, scrubber, _actor(job), touched | nobody.group_ids(), player_id)

    if nobody.players.exists() and not job.state.get("is_announced"):
        with changing_game(job.game_id, _actor(job)) as change:
            change.audit(AuditAction.GAME_USER_ERASED, alias)
            change.emit(EventType.GAME_USER_ERASED, userId=alias)
            job.state["is_announced"] = True
            save_progress(job)


def _tenures(job: Job) -> list[Tenure]:
    """They are stored before any step changes the rows that they are read from."""
    if "tenures" not in job.state:
        found = tenures_of(Player(game_id=job.game_id, **job.state["player"]))
        job.state["tenures"] = [(id_, since.isoformat(), until.isoformat()) for id_, since, until in found]
        save_progress(job)
    return [
        Tenure(id_, datetime.fromisoformat(since), datetime.fromisoformat(until))
        for id_, since, until in job.state["tenures"]
        if id_ != job.state["internal_alias"]
    ]


def _actor(job: Job) -> Actor:
    actor = Actor(**job.state["actor"])
    if player_id := job.state["acting_player_id"]:
        return actor.for_player(Player.objects.filter(id=player_id).values_list("user_id", flat=True).first())
    return actor
