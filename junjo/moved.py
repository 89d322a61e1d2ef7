"""Released code that has since been moved or renamed. Programs that use the old names keep working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

MOVED = {
    "audit.actions": "audit.entries.actions",
    "audit.feeds": "audit.entries.feeds",
    "audit.wire": "audit.entries.wire",
    "groups.api.counters": "counters.api.values",
    "groups.browsing": "groups.queries.browsing",
    "groups.checks": "groups.queries.checks",
    "groups.counts": "groups.queries.counts",
    "groups.export": "groups.privacy.export",
    "groups.footprint": "groups.privacy.footprint",
    "groups.history": "groups.queries.history",
    "groups.lookups": "groups.queries.lookups",
    "groups.models.expiry": "junjo.db.expiry",
    "groups.privacy.holders": "games.privacy",
    "groups.queries.rankings": "counters.queries.values",
    "groups.queries.rosters": "groups.queries.member_lists",
    "groups.rules.standing": "groups.rules.authority",
    "groups.scrubbing": "groups.privacy.scrubbing",
    "groups.services.counters": "counters.services.values",
    "groups.services.erasure": "groups.privacy.erasure",
    "groups.services.rewriting": "groups.privacy.rewriting",
    "groups.services.standing": "groups.services.status",
}

# For each module, its former names and what they now stand for: a name of its own, or `module:name`.
RENAMED = {
    "friends.queries.pairs": {"PairStanding": "PairState", "standing": "pair_state"},
    "friends.services.blocks": {"tell_of_block": "record_block"},
    "friends.services.change": {"require_self": "junjo.moved:_require_self"},
    "friends.services.friendships": {"tell_of_removal": "record_removal"},
    "friends.services.requests": {"tell_of_request": "record_request"},
    "games.ownership": {"Holding": "GameRows", "holdings": "game_rows"},
    "games.privacy": {"HOLDERS": "PRIVACY_HANDLERS", "Holder": "PrivacyHandler"},
    "groups.models.bans": {
        "GameBan": "games.models:GameBan",
        "GameBanQuerySet": "games.models:GameBanQuerySet",
    },
    "groups.privacy.erasure": {"prepare_erasure": "junjo.moved:_prepare_erasure"},
    "groups.privacy.rewriting": {"rewrite_history": "junjo.moved:_rewrite_history"},
    "groups.queries.browsing": {"roster_of": "members_of"},
    "groups.queries.lookups": {
        "BANNED_FROM_GAME": "games.bans:BANNED_FROM_GAME",
        "is_banned_from_game": "games.bans:is_banned_from_game",
        "refuse_if_banned_from_game": "games.bans:check_not_banned_from_game",
    },
    "groups.rules.authority": {"Standing": "Authority"},
    "groups.services.change": {
        "EXPIRY": "audit.changes:EXPIRY",
        "changing_game": "audit.changes:changing_game",
        "refuse_acting_player": "check_not_acting",
        "refuse_stale_version": "check_version",
    },
    "groups.services.departure": {"tell_of_leaving": "record_leaving"},
    "groups.services.entry": {"refuse_entry": "check_may_enter"},
    "groups.services.limits": {
        "refuse_beyond_limits": "check_entry_limits",
        "refuse_taken_name": "check_name_is_free",
    },
    "groups.services.relationships": {"refuse_same_group": "check_different_groups"},
    "groups.services.status": {
        "BANNED_FROM_GAME": "games.bans:BANNED_FROM_GAME",
        "StandingFields": "StatusFields",
        "refuse_if_banned": "check_not_banned",
    },
}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        if name in RENAMED and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _WithFormerNames(name, str(spec.origin))
            return spec
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in `sys.modules` afterwards, so both paths give one module.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


class _WithFormerNames(SourceFileLoader):
    """The names are added as the module loads, so its source, and the type checker, know only the new."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        for former, present in RENAMED[module.__name__].items():
            setattr(module, former, resolve_name(present) if ":" in present else getattr(module, present))


def _require_self(scope: Any, actor: Any, user_id: str | None) -> None:
    resolve_name("games.bans:check_acts_for_self")(scope.game_id, actor, user_id)


def _prepare_erasure(game_id: str, user_id: str, *, actor: Any) -> None:
    """An erasure searches the logs itself, with no lock held, so there is nothing to do beforehand."""


def _rewrite_history(held: Any, scrubber: Any, actor: Any, traces: Any = None) -> None:
    player_id = held.players.values_list("id", flat=True).first() or ""
    steps = resolve_name("groups.privacy.rewriting:rewriting_steps")
    resolve_name("junjo.jobs:run_steps")(steps(held, scrubber, actor, held.group_ids(), player_id))
