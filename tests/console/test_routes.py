"""What must hold for every address of the console, proved by walking them all."""

import re
from pathlib import Path

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import resolve

from audit.models import Operation
from console.routes import ROUTES
from console.site import site
from console.urls import screens
from console.views import ListView, url
from events.models import Delivery
from groups.models import Member
from tests.console.support import (
    ACTIONS,
    HOOK_SECRET,
    HTMX,
    NEEDING_A_CODE,
    PAGES,
    ROLES,
    Visitor,
    World,
    body,
    last_operation,
    role_and_the_one_below,
    stored,
    undone,
)

pytestmark = pytest.mark.one_database

NOBODYS_ID = "00000000-0000-7000-8000-000000000000"
MARKUP = """<i x="'>{{7}}"""
ABSURD = [
    "a\0b",
    "9" * 5000,
    "-1",
    "0001-01-01",
    "9999-12-31",
    "9999-12-31T23:59:59-23:00",
    "1e999",
    "[" * 2000,
]
PARSED_FIELDS = {
    *("expires_at", "before", "since", "rejoin_cooldown"),
    *("metadata", "roles", "rights"),
    *("priority", "max_members", "max_uses", "amount"),
}


def test_these_tests_know_every_route():
    assert set(ROUTES) == set(PAGES) | set(ACTIONS) | NEEDING_A_CODE
    named = {getattr(pattern, "name", None) for pattern in screens}
    assert named - set(ROUTES) == {
        "login",
        "login-code",
        "sso",
        "sso-callback",
        "logout",
        "autocomplete",
        "jsi18n",
        "view_on_site",
        "app_list",
        None,
    }


def test_every_released_address_leads_to_its_screen():
    lines = Path(__file__).with_name("released_addresses.txt").read_text().splitlines()
    released = dict(line.partition(" ")[::2] for line in lines)
    assert {name: resolve(address).url_name for name, address in released.items()} == {
        name: name for name in released
    }


def test_every_route_needs_a_sign_in(world):
    before = stored()
    for name in ROUTES:
        for response in (Client().get(world.url(name)), Client().post(world.url(name))):
            assert response.status_code == 302, name
            assert response.url.startswith("/console/login/?next="), name
        assert Client().get(world.url(name), headers=HTMX).headers["HX-Refresh"] == "true"
    assert stored() == before


def test_every_route_needs_its_role_and_a_get_changes_nothing(world):
    visitors = {role: Visitor.signed_in(role) for role in ROLES}
    before = stored()
    for name, (least, *_) in (PAGES | ACTIONS).items():
        for role, status in role_and_the_one_below(least):
            assert visitors[role].get(world.url(name)).status_code == status, (name, role)
    assert stored() == before


def test_pages_take_no_writes(world, owner):
    before = stored()
    for name in PAGES:
        is_list = issubclass(ROUTES[name][1], ListView)
        assert owner.post(world.url(name)).status_code == (200 if is_list else 405), name
    assert stored() == before


def test_an_action_is_refused_below_its_role_works_with_it_and_is_logged_both_times(world, case):
    visitors = [Visitor.signed_in(role) for role in ROLES]
    before = stored()
    # A new password gives the visitor a session that the rollback takes away, so that comes last.
    for name in sorted(ACTIONS, key="password_change".__eq__):
        with case(name):
            least, thing, action, _ = ACTIONS[name]
            *below, allowed = visitors[: ROLES.index(least) + 1]
            for visitor in below:
                assert visitor.post(world.url(name), world.form(name), headers=HTMX).status_code == 403
                entry = last_operation()
                assert (entry.action, entry.actor, entry.status) == (
                    action,
                    f"web:{visitor.operator}",
                    "failure",
                )
            assert stored() == before

            allowed.post(world.url(name), world.form(name))
            entry = last_operation()
            assert (entry.action, entry.actor, entry.error_message) == (action, f"web:{least}", None)
            assert entry.target_name
            assert (entry.game_id == world.game) == (thing not in (None, "operator"))
            changes_nothing = (
                "operations-purge",
                "delivery-retry",
                "webhook-dismiss",
                "webhook-recover",
                "provider-test",
            )
            assert stored() != before or name in changes_nothing


def test_every_action_needs_the_csrf_token(world, owner):
    owner.handler.enforce_csrf_checks = True
    for name in ACTIONS:
        response = owner.post(world.url(name), world.form(name))
        assert response.status_code == 403, name
        assert "could not be verified" in body(response)


def test_what_is_not_there_is_a_404_page_and_a_failure_in_the_log(owner):
    for name, (pattern, _) in ROUTES.items():
        if ":id>" in pattern:
            address = url(name, NOBODYS_ID if "<row:" in pattern else 10**17)
            response = owner.post(address) if name in ACTIONS else owner.get(address)
            assert (response.status_code, response["Content-Type"][:9]) == (404, "text/html"), name
    failures = Operation.objects.filter(status="failure")
    assert failures.count() == sum(thing is not None for _, thing, *_ in ACTIONS.values())
    for address in ("nowhere/", "search/", "auth/group/", "games/%00/", "games/%ff%0a/"):
        assert "There is no such page" in body(owner.get(f"/console/{address}"))
    assert owner.get("/console/games?page=2").url == "/console/games/?page=2"
    assert owner.get("/console").url == "/console/"


def test_an_absurd_value_in_any_query_is_never_a_fault(world, moderator):
    owners_only = ("operators", "operator", "operations-checkpoint")
    pages = {name: ROUTES[name][1] for name in PAGES if name not in owners_only}
    # Screens with one form, one model and one way of responding read their queries alike.
    for name in {
        (view.filter_form, getattr(view, "model", None), view.respond): name for name, view in pages.items()
    }.values():
        view = pages[name]
        fields = dict.fromkeys([*view.filter_form.base_fields, "page", "before"])
        if issubclass(view, ListView):
            fields = [
                "q",
                "o",
                "p",
                "role",
                *(spec.parameter_name for spec in site.get_model_admin(view.model).list_filter),
            ]
        for field in fields:
            for value in ABSURD[: 5 if field in ("since", "until", "before") else 2]:
                response = moderator.get(world.url(name), {"permission": "a", field: value})
                assert response.status_code in (200, 302, 400), (name, field, value)
                assert response.status_code == 302 or body(response)


def test_an_absurd_value_in_any_form_is_never_a_fault(world, owner):
    views = {name: ROUTES[name][1] for name in ACTIONS if name != "password_change"}
    # Forms that inherit a field and check it by the same rules treat it alike.
    fields = {
        (id(field), view.form_class.rules): (name, field_name)
        for name, view in views.items()
        for field_name, field in view.form_class.base_fields.items()
    }
    for name, field in fields.values():
        for value in ABSURD if field in PARSED_FIELDS else ABSURD[:2]:
            with undone():
                response = owner.post(world.url(name), world.form(name) | {field: value}, headers=HTMX)
                assert response.status_code == 200, (name, field, value)
                is_explained = 'role="alert"' in body(response)
                assert is_explained or last_operation().status == "success", (name, field)


def test_users_text_is_never_markup(api, owner):
    world = World(api, MARKUP)
    asking = {"q": "", "user": world.user, "group": world.group, "permission": f"map.read{MARKUP}"}
    shown = 0
    for name in ROUTES:
        response = owner.get(world.url(name), asking | ({"q": "ada"} if name == "players" else {}))
        if response["Content-Type"].startswith("text/html"):
            assert "<i x" not in body(response), name
            shown += "&lt;i x=&quot;" in body(response)
    assert shown > 70


def test_secrets_and_actions_are_shown_only_to_their_roles(world, owner, moderator, viewer):
    owner.post(world.url("webhook-test"))
    as_viewer, as_moderator = (
        {name: body(one.get(world.url(name))) for name in PAGES} for one in (viewer, moderator)
    )

    def showing(secret, pages):
        return {name for name, page in pages.items() if secret in page}

    assert showing(world.code, as_viewer) == set()
    assert showing(world.code, as_moderator) >= {"invitations", "audit", "audit-export", "player-export"}
    assert showing(HOOK_SECRET, as_viewer) == showing(HOOK_SECRET, as_moderator) == set()
    assert all(HOOK_SECRET in body(owner.get(world.url(name))) for name in ("webhook", "webhooks"))
    offered = re.findall(r'hx-(?:get|post)="([^"]*)"', "".join(as_viewer.values()))
    assert set(offered) == set(map(url, ["password_change", "time-zone", "second-factor-enable"]))


def test_no_page_makes_more_queries_or_longer_drop_downs_for_more_rows(world, owner, admin):
    def measure():
        found = {}
        for name in ROUTES:
            with CaptureQueriesContext(connection) as queries:
                asking = {"q": "a"} if name == "players" else {}
                page = body(owner.get(world.url(name), asking, headers={} if name in PAGES else HTMX))
            found[name] = len(queries)
            assert not re.search(r"<option[^>]*>(ada|Otters|extra)", page), name
        return found

    api, before = world.api, measure()
    for number in range(3):
        user, other = f"a-{number}", api.group(name=f"extra {number}")
        admin.post("/v1/admin/games", {"name": f"extra {number}"}).ok()
        admin.post(f"/v1/admin/games/{world.game}/api-keys").ok()
        api.post("/v1/webhooks", {"url": "https://example.com/more"}).ok()
        role = api.role(world.group, f"Role {number}", f"key.{number}")
        api.member(world.group, user, role)
        api.member(world.group, world.user, role)
        api.member(other, world.user)
        api.post(f"/v1/groups/{other}/members/ada/ban", {"actorUserId": user}).ok()
        api.post(f"{world.path}/members/ada/permissions/own.{number}", {"grant": True}).ok()
        api.invitation(world.group, roleId=role)
        api.post(f"{world.path}/join-requests", {"userId": f"asking-{number}"}).ok()
        api.post("/v1/bans", {"userId": f"banned-{number}", "actorUserId": user}).ok()
        api.put(f"/v1/groups/{other}/parent", {"parentGroupId": world.group}).ok()
        api.put(f"{world.path}/relationships/{other}", {"type": "ally", "mutual": True}).ok()
        Visitor.signed_in("viewer", user)
    assert Member.objects.count() == 8
    grown = {name: (before[name], count) for name, count in measure().items() if count > before[name]}
    grown.pop("player-export", None)  # It is streamed in batches, and reads none of a list that is empty.
    # The growth chart has four more once there are groups beyond its five largest.
    assert grown == {"analytics": (before["analytics"], before["analytics"] + 4)}


def test_a_payload_is_for_moderators_and_a_reply_for_owners(world, owner, moderator, viewer):
    Delivery.objects.update(
        event={"type": "t", "note": "in-the-payload"}, last_response_body="<b>in-the-reply"
    )
    for visitor, sees in (viewer, (False, False)), (moderator, (True, False)), (owner, (True, True)):
        page = body(visitor.get(world.url("delivery")))
        assert ("in-the-payload" in page, "&lt;b&gt;in-the-reply" in page) == sees
