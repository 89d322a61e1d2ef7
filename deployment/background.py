"""Everything that runs without a request, inside `junjo serve` or alone as `junjo worker`."""

import threading
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial

from django.conf import settings

from analytics.tallies.active_players import tally_presence
from analytics.tallies.groups import tally_groups
from analytics.tallies.messages import tally_messages
from audit.operations.actions import OperationAction
from audit.operations.purge import apply_retention
from audit.operations.recording import recorded
from audit.seals.checkpoints import announce_checkpoints
from audit.seals.retention import prune_old_entries
from audit.seals.sealing import SEAL_EVERY, seal_logs
from audit.seals.status import verify_logs
from audit.seals.waiting import has_unsealed_entries
from chat.services.retention import expire_messages, forget_deleted_texts
from counters.services.upkeep import announce_ended_periods, has_due_periods, purge_dropped_periods
from deployment.clan_hall.trophies import TROPHIES
from events.models import WebhookEndpoint
from events.positions import number_all_events
from events.retention import prune_events
from events.webhooks import upkeep
from events.webhooks.addresses import without_secrets
from events.webhooks.dispatcher import deliver_forever
from games.actors import Actor
from games.deletion import purge_deleted_games
from games.idempotency import forget_old_answers
from groups.services.deleted_memberships import forget_deleted_memberships
from groups.services.expiry import has_expired_grants, sweep_expired_agreements, sweep_expired_grants
from groups.services.inactivity import CHECK_EVERY, replace_inactive_owners
from groups.services.lifecycle import sweep_deleted_groups
from groups.services.proposals import forget_old_proposals
from groups.services.purging import has_gone_groups, purge_gone_groups
from groups.services.revocation import finish_revocations, has_pending_revocations
from groups.services.search import has_unindexed_names, index_names
from junjo import tasks
from junjo.jobs.scheduler import forget_finished_jobs
from junjo.limits import forget_full_buckets
from junjo.tasks import scheduled, scheduled_promptly
from junjo.tombstones import forget_tombstones
from moderation.services.retention import expire_reports
from players.services.presence import has_lapsed_presence, sweep_presence

STOP_WITHIN_SECONDS = 3

TASKS = [
    scheduled(sweep_deleted_groups),
    scheduled_promptly(purge_gone_groups, has_gone_groups),
    scheduled_promptly(sweep_expired_grants, has_expired_grants),
    scheduled_promptly(announce_ended_periods, has_due_periods),
    scheduled(purge_dropped_periods),
    scheduled_promptly(finish_revocations, has_pending_revocations),
    scheduled(number_all_events, every=timedelta(minutes=1)),
    scheduled_promptly(sweep_presence, has_lapsed_presence),
    scheduled(sweep_expired_agreements, every=timedelta(seconds=15)),
    scheduled(replace_inactive_owners, every=CHECK_EVERY),
    scheduled(forget_old_proposals),
    scheduled(tally_groups, every=timedelta(seconds=15)),
    scheduled(tally_messages, every=timedelta(minutes=1)),
    scheduled(tally_presence, every=timedelta(minutes=5)),
    scheduled(forget_tombstones),
    scheduled(purge_deleted_games, every=timedelta(minutes=1)),
    scheduled(forget_old_answers),
    scheduled(forget_full_buckets),
    scheduled(forget_finished_jobs),
    scheduled(upkeep.prune_deliveries),
    scheduled_promptly(upkeep.finish_work, upkeep.has_unfinished_work),
    scheduled(prune_events),
    scheduled(expire_messages),
    scheduled(forget_deleted_texts),
    scheduled(expire_reports),
    scheduled(forget_deleted_memberships),
    scheduled(apply_retention),
    scheduled_promptly(seal_logs, has_unsealed_entries, every=SEAL_EVERY),
    scheduled(prune_old_entries),
    scheduled(announce_checkpoints),
    scheduled(verify_logs, every=timedelta(days=1)),
    scheduled_promptly(index_names, has_unindexed_names),
]


def run_tasks(stop: threading.Event) -> None:
    tasks.run_forever([*TASKS, TROPHIES] if settings.SERVES_DEMO else TASKS, stop)


def record_disabling(endpoint: WebhookEndpoint) -> None:
    actor, name = Actor.system("webhook-delivery"), without_secrets(endpoint.url)
    with recorded(actor, OperationAction.WEBHOOK_DISABLE, "webhook", name, game_id=endpoint.game_id) as entry:
        entry.details = {"webhookId": endpoint.id, "failuresInARow": endpoint.failures_in_a_row}
        if endpoint.disabled_reason:
            entry.details["reason"] = endpoint.disabled_reason


# Each runs on a thread of its own until the event that it is given is set.
LOOPS: dict[str, Callable[[threading.Event], None]] = {
    "tasks": run_tasks,
    "webhooks": partial(deliver_forever, record_disabling),
}


class Background:
    def __init__(self, loops: dict[str, Callable[[threading.Event], None]] = LOOPS) -> None:
        self.loops = loops
        self.stopping = threading.Event()
        self.threads: list[threading.Thread] = []

    def start(self) -> None:
        for name, loop in self.loops.items():
            self.threads.append(threading.Thread(target=loop, args=[self.stopping], name=name, daemon=True))
            self.threads[-1].start()

    def stop(self) -> None:
        """Work that does not finish in time is left to whoever holds its lease next."""
        self.stopping.set()
        deadline = time.monotonic() + STOP_WITHIN_SECONDS
        for thread in self.threads:
            thread.join(max(0, deadline - time.monotonic()))
