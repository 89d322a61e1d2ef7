"""The upgrade of players whose row ids an earlier importer made from their internal ids."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from games.models import Player
from tests.audit.seals.support import problems, seal
from tests.privacy import activities
from tests.privacy.activities import PLAYER
from tests.support.database import tables_holding

pytestmark = pytest.mark.postgresql

INTERNAL_ID = "c-from-the-original"


def upgrade():
    migration = import_module("deployment.migrations.0001_new_ids_for_imported_players")
    migration.give_new_ids(apps, connection.schema_editor())
    connection.check_constraints()


@pytest.fixture
def imported(api):
    ids = {"junjo_user_id": INTERNAL_ID, "own_junjo_user_id": INTERNAL_ID}
    return Player.objects.create(
        id=f"{INTERNAL_ID}.{api.game_id}", game_id=api.game_id, user_id=PLAYER, **ids
    )


def test_they_keep_all_that_they_had_and_erasure_then_leaves_no_internal_id(api, admin, imported):
    def export():
        return api.get(f"/v1/users/{PLAYER}/export").ok() | {"exportedAt": None}

    for activity in activities.ACTIVITIES:
        if activity is not activities.chats_reports_and_is_reported:
            activity(api, admin)
    before = export()
    upgrade()
    assert export() == before
    seal()
    admin.delete(f"/v1/admin/games/{api.game_id}/users/{PLAYER}").ok()
    assert (tables_holding(INTERNAL_ID), problems()) == ([], [])


def test_a_log_that_is_sealed_already_goes_on_verifying(api, group, imported):
    api.acting_as(PLAYER).post(f"/v1/groups/{group}/join", {"userId": PLAYER}).ok()
    seal()
    upgrade()
    api.delete(f"/v1/users/{PLAYER}").ok()
    assert problems() == []
