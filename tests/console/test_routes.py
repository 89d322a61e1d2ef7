"""What must hold for every address of the console, proved by walking them all."""

import re

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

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
    NEEDING_A_CODE,
    PAGES,
    Visitor,
    World,
    body,
    last_operation,
    stored,
    undone,
)

ROLES = ["viewer", "moderator", "owner"]
NOBODYS_ID = "00000000-0000-7000-8000-000000000000"
MARKUP = """<i x="'>{{7}}"""
HTMX = {"HX-Request": "true"}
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


def test_every_route_needs_a_sign_in(world):
    before = stored()
    for name in ROUTES:
        for response in (Client().get(world.url(name)), Client().post(world.url(name))):
            assert response.status_code == 302, name
            assert response.url.startswith("/console/login/?next="), name
        assert Client().get(world.url(name), headers=HTMX).headers["HX-Refresh"] == "true"
    assert stored() == before


def test_every_route_needs_its_role_and_a_get_changes_nothing(world):
    visitors = [Visitor.signed_in(role) for role in ROLES]
    before = stored()
    for name, (least, *_) in (PAGES | ACTIONS).items():
        statuses = [visitor.get(world.url(name)).status_code for visitor in visitors]
        assert statuses == [200 if ROLES.index(role) >= ROLES.index(least) else 403 for role in ROLES], name
    assert stored() == before


def test_pages_take_no_writes(world, owner):
    before = stored()
    for name in PAGES:
        is_list = issubclass(ROUTES[name][1], ListView)
        assert owner.post(world.url(name)).status_code == (200 if is_list else 405), name
    assert stored() == before


@pytest.mark.parametrize("name", ACTIONS)
def test_an_action_is_refused_below_its_role_works_with_it_and_is_logged_both_times(world, name):
    least, _, action, _ = ACTIONS[name]
    *below, allowed = [Visitor.signed_in(role) for role in ROLES[: ROLES.index(least) + 1]]
    before = stored()
    for visitor in below:
        assert visitor.post(world.url(name), world.form(name)).status_code == 403
        entry = last_operation()
        assert (entry.action, entry.actor, entry.status) == (action, f"web:{visitor.operator}", "failure")
    assert stored() == before

    allowed.post(world.url(name), world.form(name))
    entry = last_operation()
    assert (entry.action, entry.actor, entry.error_message) == (action, f"web:{least}", None)
    assert entry.target_name
    assert (entry.game_id == world.game) == (ACTIONS[name][1] not in (None, "operator"))
    assert stored() != before or name in ("operations-purge", "delivery-retry", "webhook-recover")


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


def test_an_absurd_value_in_any_query_is_never_a_fault(world, viewer):
    for name in PAGES.keys() - {"operators", "operator"}:
        view = ROUTES[name][1]
        fields = [*view.filter_form.base_fields, "page", "before"]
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
                response = viewer.get(world.url(name), {"permission": "a", field: value})
                assert response.status_code in (200, 400), (name, field, value)
                assert body(response)


def test_an_absurd_value_in_any_form_is_never_a_fault(world, owner):
    for name in ACTIONS.keys() - {"password_change"}:
        for field in ROUTES[name][1].form_class.base_fields:
            is_parsed = field in (
                "expires_at",
                "before",
                "metadata",
                "priority",
                "max_members",
                "max_uses",
                "amount",
                "roles",
                "rights",
                "since",
                "rejoin_cooldown",
            )
            for value in ABSURD if is_parsed else ABSURD[:2]:
                with undone():
                    response = owner.post(world.url(name), world.form(name) | {field: value}, headers=HTMX)
                    assert response.status_code == 200, (name, field, value)
                    assert last_operation().status == "success" or 'role="alert"' in body(response), (
                        name,
                        field,
                    )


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


def test_only_moderators_see_codes_and_only_owners_whole_webhook_urls(world, owner, moderator, viewer):
    owner.post(world.url("webhook-test"))

    def pages_showing(secret, visitor):
        return {name for name in PAGES if secret in body(visitor.get(world.url(name)))}

    assert pages_showing(world.code, viewer) == set()
    assert pages_showing(world.code, moderator) >= {"invitations", "audit", "audit-export", "player-export"}
    assert pages_showing(HOOK_SECRET, moderator) == set()
    assert pages_showing(HOOK_SECRET, owner) == {"webhook", "webhooks"}


def test_a_viewer_is_offered_no_action(world, viewer):
    offered = {
        address
        for name in PAGES
        for address in re.findall(r'hx-(?:get|post)="([^"]*)"', body(viewer.get(world.url(name))))
    }
    assert offered == set(map(url, ["password_change", "time-zone", "second-factor-enable"]))


def test_no_page_makes_more_queries_or_longer_drop_downs_for_more_rows(world, owner, admin):
    def measure():
        found = {}
        for name in ROUTES:
            with CaptureQueriesContext(connection) as queries:
                page = body(owner.get(world.url(name), {"q": "a"} if name == "players" else {}))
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
    # The growth chart has a query for each of its at most six lines.
    assert grown == {"analytics": (before["analytics"], before["analytics"] + 3)}


def test_a_payload_is_for_moderators_and_a_reply_for_owners(world, owner, moderator, viewer):
    Delivery.objects.update(
        event={"type": "t", "note": "in-the-payload"}, last_response_body="<b>in-the-reply"
    )
    for visitor, sees in (viewer, (False, False)), (moderator, (True, False)), (owner, (True, True)):
        page = body(visitor.get(world.url("delivery")))
        assert ("in-the-payload" in page, "&lt;b&gt;in-the-reply" in page) == sees
