"""Every model that names a player is covered by export and erasure. It is tried, not declared."""

from functools import reduce
from operator import or_

import pytest
from django.apps import apps
from django.db import connection
from django.db.models import Q

from games.models import Player
from tests.privacy.activities import ACTIVITIES, PLAYER, WORDS
from tests.support.database import tables_holding
from tests.support.routes import undone

# Each with its reason.
NOT_EXPORTED = {
    "groups.PendingRevocation": "it only voids invitations, for the moments until they are deleted",
    "chat.Conversation": "it only orders the messages that the export has",
    "events.Delivery": "it repeats an event",
    "games.EarlierIdentity": "it is only the internal id under which their older entries are found",
    "games.RememberedAnswer": "it repeats a response, for a short while",
    "groups.DeletedMembership": "it only says whose inbox an event is in",
    "players.Connection": "it only says that they are online, as their profile does",
    "players.ProfileChange": "it only says that their profile has changed",
    "moderation.EvidenceMessage": "it repeats a message, and would tell who reported it",
}
KEPT_UNDER_THE_ALIAS = {
    "groups.PendingRevocation": "its job deletes it within moments",
    "audit.AuditEntry": "the log stays whole",
    "games.Player": "it is the alias",
    "groups.BanRecord": "the history of moderation stays",
    "groups.GameBan": "the history of moderation stays",
    "groups.JoinRequest": "it is withdrawn, and stays in the group's history",
    "groups.Member": "they have left, and the group's counts and history stay true",
    "moderation.Report": "the history of moderation stays, without its evidence",
}


def paths_to_player(model, passed=()):
    """The lookups by which its rows lead to a player, such as `member__player`."""
    if model is Player:
        yield "pk"
        return
    for field in model._meta.concrete_fields:
        if field.related_model is Player:
            yield field.name
        elif field.related_model and not field.null and field.related_model not in passed:
            yield from (
                f"{field.name}__{rest}" for rest in paths_to_player(field.related_model, (*passed, model))
            )


def id_fields(model):
    return [field.name for field in model._meta.concrete_fields if field.name.endswith("user_id")]


def rows_naming(player, model):
    conditions = [Q(**{path: player.pk}) for path in paths_to_player(model)]
    ids = [player.user_id, player.junjo_user_id]
    conditions += [Q(**{f"{name}__in": ids}) for name in id_fields(model)]
    return model._base_manager.filter(reduce(or_, conditions))


MODELS = {model._meta.label: model for model in apps.get_models(include_auto_created=True)}
NAMING = {label: model for label, model in MODELS.items() if any(paths_to_player(model)) or id_fields(model)}


@pytest.fixture
def player(api, admin):
    for activity in ACTIVITIES:
        activity(api, admin)
    return Player.objects.get(user_id=PLAYER)


def test_the_player_has_a_row_in_every_model_that_can_name_one(player):
    untried = [label for label, model in NAMING.items() if not rows_naming(player, model).exists()]
    assert not untried, (
        f"{untried} can name a player, but nothing here tries it. Add a function to"
        " tests/privacy/activities.py in which PLAYER comes to have such a row."
    )


def test_the_export_shows_something_of_every_model_that_names_the_player(api, player):
    def export():
        response = api.get(f"/v1/users/{PLAYER}/export")
        return response.body | {"exportedAt": None}

    def is_exported(model):
        with undone(), connection.cursor() as cursor:
            # Not through Django, which would also delete the rows that depend on these.
            cursor.execute(f'DELETE FROM "{model._meta.db_table}"')
            return export() != whole

    whole, holding = export(), tables_holding(PLAYER)
    naming = {label for label, model in NAMING.items() if rows_naming(player, model).exists()}
    naming |= {label for label, model in MODELS.items() if model._meta.db_table in holding}
    missing = sorted(label for label in naming - NOT_EXPORTED.keys() if not is_exported(MODELS[label]))
    assert not missing, (
        f"The player's export is the same without their rows of {missing}. Export them from the app's"
        " PrivacyHandler (see games/privacy.py), or give the reason not to in NOT_EXPORTED."
    )


def test_erasure_leaves_nothing_of_the_player_but_what_is_meant_to_stay(api, player):
    api.delete(f"/v1/users/{PLAYER}").ok()
    holding = {text: tables for text in (PLAYER, WORDS) if (tables := tables_holding(text))}
    assert not holding, (
        f"After erasure these tables still hold the player's id or words: {holding}. Delete or rewrite"
        " them in the `erase` of the app's PrivacyHandler (see games/privacy.py)."
    )
    # By their row, which now bears the alias, and by their former ids.
    kept = {label for label, model in NAMING.items() if rows_naming(player, model).exists()}
    assert kept == KEPT_UNDER_THE_ALIAS.keys(), (
        "KEPT_UNDER_THE_ALIAS must list exactly the models in which an erased player keeps rows. Delete the"
        " rows in the `erase` of the app's PrivacyHandler (see games/privacy.py), or give the reason there."
    )


def test_the_export_has_the_players_own_notices(api, outsider, group):
    sent = api.post(f"/v1/users/{PLAYER}/notices", {"code": "gift", "data": {"gold": 5}}).ok()
    outsider.post(f"/v1/users/{PLAYER}/notices", {"code": "elsewhere"}).ok()
    api.post("/v1/users/bo/notices", {"code": "theirs"}).ok()
    api.invitation(group, targetUserId=PLAYER)
    assert api.get(f"/v1/users/{PLAYER}/export").ok()["notices"] == [
        {"code": "gift", "data": {"gold": 5}, "occurredAt": sent["occurredAt"]}
    ]
