"""An operator with a role in one game learns nothing of another, at any address."""

import pytest
from django.contrib import admin
from django.urls import reverse

from audit.models import Operation
from console.routes import ROUTES
from console.views import url
from games.models import Game
from games.ownership import game_lookup
from operators.models import Operator
from operators.services import set_game_role, set_role
from tests.console.support import (
    ACTIONS,
    HTMX,
    NEW_PASSWORD,
    PAGES,
    Visitor,
    World,
    body,
    role_and_the_one_below,
    stored,
    words,
)

pytestmark = pytest.mark.one_database

HIDDEN = "zzhidden"


@pytest.fixture
def elsewhere(outsider, world):
    Operator.objects.filter(username="colleague").update(username=HIDDEN)
    return World(outsider, HIDDEN)


def confined(role, world):
    visitor = Visitor.signed_in("", "guest")
    set_game_role(visitor.operator, Game.objects.get(id=world.game), role)
    return visitor


def assert_tells_nothing(response, elsewhere, where):
    assert response.status_code < 500, where
    page = body(response)
    ids = [value for value in vars(elsewhere).values() if isinstance(value, str)]
    assert [secret for secret in (HIDDEN, *ids) if secret in page] == [], where


@pytest.mark.parametrize("role", ["viewer", "owner"])
def test_no_screen_shows_another_game(world, elsewhere, role):
    guest = confined(role, world)
    # A viewer opens no form, and what the pages' searches find does not depend on the role.
    for name in ROUTES if role == "owner" else PAGES:
        for query in ({}, {"q": "a"}) if role == "owner" and name in PAGES else ({},):
            assert_tells_nothing(guest.get(world.url(name), query), elsewhere, name)
    assert HIDDEN not in guest.read("operations", game_id=elsewhere.game)
    assert len(body(guest.get(url("operations-export"), {"game_id": elsewhere.game})).splitlines()) == 1
    assert guest.get(url("index")).context["stats"]["totalGroups"] == 3
    theirs = Operation.objects.filter(game_id=world.game).count()
    assert guest.get(url("operations")).context["stats"]["totalLogs"] == theirs
    assert guest.get("/api/audit-logs").json()["total"] == theirs
    assert guest.get("/api/audit-logs/stats").json()["totalLogs"] == theirs
    assert guest.get(f"/api/audit-logs/{elsewhere.operation}").status_code == 404


def test_a_guessed_address_is_not_found_and_changes_nothing(world, elsewhere):
    guest, before = confined("owner", world), stored()
    for name, (least, thing, *_) in (PAGES | ACTIONS).items():
        responses = [guest.get(elsewhere.url(name))]
        if name in ACTIONS and (thing or least == "owner"):
            responses.append(guest.post(elsewhere.url(name), elsewhere.form(name)))
        expected = (
            (403, 404) if thing == "operator" else (404,) if thing else (403,) if least == "owner" else (200,)
        )
        for response in responses:
            assert response.status_code in expected, name
            assert_tells_nothing(response, elsewhere, name)
    assert stored() == before
    assert not Operation.objects.filter(game_id=elsewhere.game, actor="web:guest").exists()


def test_no_stock_address_reaches_another_game(world, elsewhere):
    guest, before = confined("owner", world), stored()
    for model, model_admin in admin.site._registry.items():
        address = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        in_other = {} if model is Operator else {game_lookup(model): elsewhere.game}
        row = model.objects.filter(**in_other).first()
        for query in ({}, {"q": "a"}, {"_popup": 1}):
            assert_tells_nothing(guest.get(address, query), elsewhere, address)
        for page in ("change", "delete", "history"):
            assert guest.get(f"{address}{row.pk}/{page}/").status_code in (403, 404)
        for action in model_admin.actions or ():
            form = {"action": action.__name__, "_selected_action": row.pk, "confirmed": "yes"}
            assert_tells_nothing(guest.post(address, form, follow=True), elsewhere, action.__name__)
        for relation in model._meta.related_objects:
            source = relation.related_model._meta
            asking = {
                "app_label": source.app_label,
                "model_name": source.model_name,
                "field_name": relation.field.name,
            }
            assert_tells_nothing(guest.get(url("autocomplete"), asking), elsewhere, asking)
    assert stored() == before


@pytest.mark.parametrize("role", ["viewer", "moderator", "owner"])
def test_a_role_in_one_game_opens_there_what_it_would_in_all(world, role):
    guest = confined(role, world)
    for name, (least, thing, *_) in (PAGES | ACTIONS).items():
        status = dict(role_and_the_one_below(least)).get(role)
        if status and thing not in (None, "operator"):
            assert (
                guest.get(world.url(name), headers=HTMX if name in ACTIONS else {}).status_code == status
            ), name


def test_a_bulk_action_checks_the_role_in_each_rows_game(world, elsewhere):
    guest = confined("moderator", world)
    set_role(guest.operator, "viewer")
    form = {"action": "group_delete", "_selected_action": [world.group, elsewhere.group], "confirmed": "yes"}
    report = words(guest.post("/console/groups/group/", form))
    assert "1 group deleted" in report
    assert "This needs the moderator role, and yours is viewer." in report
    assert elsewhere.api.get(elsewhere.path).status == 200
    assert elsewhere.code not in body(guest.get("/console/groups/invitation/"))


def test_an_owner_gives_and_takes_a_role_in_one_game(world, owner):
    owner.send("operator-create", username="guest", role="moderator", game="Riverlands", **NEW_PASSWORD)
    guest = Operator.objects.get(username="guest")
    assert (guest.role, guest.roles_by_game) == ("", {world.game: "moderator"})
    assert "No game has that name" in words(
        owner.send("operator-role", guest.id, role="owner", game="Nowhere")
    )
    owner.send("operator-role", guest.id, **{f"in_{world.game}": ""})
    assert Operator.objects.get(id=guest.id).confined_to == frozenset()
