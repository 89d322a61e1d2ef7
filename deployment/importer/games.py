"""Games, their config and their keys."""

from collections.abc import Iterator
from typing import Any

from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from deployment.importer.values import read_json
from friends.api.config import ConfigChangesBody
from friends.models import GameConfig
from games.models import ApiKey, Game
from junjo.errors import Invalid


def games(source: Source, report: Report) -> Iterator[Game]:
    for row in source.table("Game"):
        yield Game(id=row.id, name=row.name, created_at=row.createdAt, updated_at=row.updatedAt)


def read_configs(source: Source, report: Report) -> dict[str, GameConfig]:
    """By game id. Each setting is checked alone, so that a bad one costs no other."""
    configs = {}
    for row in source.query('SELECT id, config, "networkId" FROM "Game"'):
        columns: dict[str, Any] = {}
        for name, setting in _settings(read_json(row.config, row.id, report), "config"):
            try:
                columns |= ConfigChangesBody.check({"config": setting})
            except Invalid:
                report.note(Finding.INVALID_CONFIG, f"{row.id}:{name}")
        configs[row.id] = GameConfig(game_id=row.id, network_id=row.networkId, **columns)
    return configs


def _settings(tree: Any, path: str) -> Iterator[tuple[str, Any]]:
    """For each leaf, its dotted name and a tree that holds only it."""
    if not isinstance(tree, dict):
        yield path, tree
        return
    for name, branch in tree.items():
        for leaf_name, setting in _settings(branch, f"{path}.{name}"):
            yield leaf_name, {name: setting}


def keys(source: Source, report: Report) -> Iterator[ApiKey]:
    for row in source.table("ApiKey"):
        yield ApiKey(
            id=row.id,
            game_id=row.gameId,
            prefix=row.prefix,
            secret_hash=row.hashedSecret,
            created_at=row.createdAt,
            revoked_at=row.revokedAt,
        )
