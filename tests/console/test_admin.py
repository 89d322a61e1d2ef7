"""The change lists: their stock addresses, their bulk actions and their cost."""

import re

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from audit.models import Operation
from console import paging
from console.admin import bulk
from console.views import url
from events.models import Delivery, WebhookEndpoint
from games.models import ApiKey, Game, GameBan, Player
from groups.models import Group, Invitation, KindPolicy, Member
from groups.services import lifecycle
from moderation.models import Mute, Report
from operators.models import Operator
from tests.console.support import HOOK_SECRET, body, last_operation, stored, undone, words

pytestmark = pytest.mark.one_database

MODELS = [
    Game,
    Group,
    Member,
    Player,
    GameBan,
    Invitation,
    ApiKey,
    WebhookEndpoint,
    Delivery,
    Operator,
    KindPolicy,
    Report,
    Mute,
]


def stock(model, page="changelist", *ids):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=ids)


def run(visitor, address, action, ids, **form):
    return visitor.post(address, {"action": action, "_selected_action": ids, "confirmed": "yes", **form})


def listed(visitor, address, **query):
    return visitor.get(address, query).context["cl"].result_list


def test_the_default_site_holds_these_models_and_no_librarys():
    assert set(admin.site._registry) == set(MODELS)


def test_no_stock_path_writes_even_for_an_owner(world, owner, case):
    before = stored()
    for model in MODELS:
        with case(model):
            row = model.objects.first()
            fields = {field.name: "1" for field in model._meta.fields}
            for address in (
                stock(model, "add"),
                stock(model, "change", row.pk),
                stock(model, "delete", row.pk),
            ):
                assert owner.post(address, fields | {"post": "yes"}).status_code == 403
            assert run(owner, stock(model), "delete_selected", [row.pk], post="yes").status_code in (200, 302)
            edit = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 1, "_save": "Save", "form-0-id": row.pk}
            owner.post(stock(model), {f"form-0-{name}": value for name, value in fields.items()} | edit)
            assert stored() == before


def test_a_stock_address_leads_to_the_consoles_own_screen(world, owner, case):
    for model in MODELS:
        with case(model):
            row = model.objects.first()
            assert listed(owner, stock(model))
            assert owner.get(stock(model, "change", row.pk), follow=True).status_code == 200
            assert owner.get(stock(model, "delete", row.pk), follow=True).status_code in (200, 403)
            for nobodys in ("0", "%00", "9" * 30):
                assert owner.get(f"{stock(model)}{nobodys}/change/").status_code == 404
            assert run(owner, stock(model), "any", ["a\0b"]).status_code == 400


def test_only_an_owner_lists_operators_or_is_offered_their_names(world, owner, moderator):
    asking = {"app_label": "operators", "model_name": "gamerole", "field_name": "operator"}
    for address, query in [(stock(Operator), {}), (url("autocomplete"), asking)]:
        assert "colleague" in body(owner.get(address, query))
        assert moderator.get(address, query).status_code == 403


def test_no_search_or_lookup_spells_out_a_secret(world, viewer, owner):
    secrets = [
        (Invitation, "code", world.code),
        (WebhookEndpoint, "url", HOOK_SECRET),
        (ApiKey, "secret_hash", "scrypt"),
        (Delivery, "endpoint__secret", WebhookEndpoint.objects.get().secret),
    ]
    for model, field, secret in secrets:
        for name in ("q", f"{field}__contains"):
            right, wrong = (listed(viewer, stock(model), **{name: text}) for text in (secret, "no such"))
            assert right == wrong, (model, name)
        assert secret not in body(viewer.get(stock(model)))
    asking = {"app_label": "events", "model_name": "delivery", "field_name": "endpoint", "term": HOOK_SECRET}
    assert viewer.get(url("autocomplete"), asking).status_code == 404
    assert [len(listed(owner, stock(WebhookEndpoint), q=text)) for text in (HOOK_SECRET, "other")] == [1, 0]


def test_every_column_sorts_and_every_filter_applies(world, owner, case):
    for model in MODELS:
        with case(model):
            changelist = owner.get(stock(model)).context["cl"]
            every_column = ".".join(f"-{column}" for column in range(len(changelist.list_display)))
            assert set(listed(owner, stock(model), o=every_column)) == set(changelist.result_list)
            for spec in changelist.filter_specs:
                for value, _ in spec.lookup_choices:
                    assert owner.get(stock(model), {spec.parameter_name: value}).status_code == 200
                assert listed(owner, stock(model), **{spec.parameter_name: "no such"}) == []


def test_every_bulk_action_asks_first_and_needs_its_role(world, owner, viewer, case):
    before = stored()
    for model in MODELS:
        with case(model):
            ids = list(model.objects.values_list("pk", flat=True))
            assert "action-select" not in body(viewer.get(stock(model)))
            for action in admin.site.get_model_admin(model).actions or ():
                asked = owner.post(
                    stock(model), {"action": action.__name__, "_selected_action": ids, "index": 0}
                )
                assert 'name="confirmed"' in body(asked)
                assert run(viewer, stock(model), action.__name__, ids).status_code == 403
                assert stored() == before
                with undone():
                    assert run(owner, stock(model), action.__name__, ids).status_code in (200, 302)
                    assert not Operation.objects.filter(error_message__endswith="Error").exists()


def test_a_bulk_kick_is_audited_announced_and_says_what_it_skipped(world, moderator):
    api = world.api
    ids = [world.banned_member, world.member, api.member(world.group, "eve")["id"]]
    queued = Delivery.objects.count()
    report = words(run(moderator, f"{world.url('members')}?status=all", "member_kick", ids, reason="Raid"))
    assert "2 members kicked" in report
    assert "bob in OttersThey are no longer an active member." in report
    entries = api.audit(world.group)[-2:]
    assert {(entry["action"], entry["targetId"], entry["payload"]["reason"]) for entry in entries} == {
        ("member.kicked", "ada", "Raid"),
        ("member.kicked", "eve", "Raid"),
    }
    assert Delivery.objects.count() == queued + 2
    logged = Operation.objects.filter(action="player.kick", actor="web:moderator")
    assert sorted(logged.values_list("status", flat=True)) == ["failure", "success", "success"]


def test_a_bulk_form_is_checked_before_any_row_is_touched(world, moderator):
    before = stored()
    response = run(
        moderator, world.url("members"), "member_ban", [world.member], expires_at="2001-01-01T10:00"
    )
    assert "Must be in the future" in words(response)
    assert stored() == before


def test_select_all_takes_the_rows_that_were_shown_up_to_a_limit(api, moderator, monkeypatch):
    monkeypatch.setattr(bulk, "MOST_ROWS", 3)
    spam = [api.group(name=f"Spam {number}") for number in range(4)]
    kept, address = api.group(), f"{url('groups', api.game_id)}?q=spam"
    form = {"action": "group_delete", "_selected_action": spam[:1], "select_across": 1, "index": 0}
    asked = moderator.post(address, form)
    assert "run it again for the rest" in words(asked)
    shown = re.findall(r'name="_selected_action" value="(.*?)"', body(asked))
    late = api.group(name="Spam, made meanwhile")
    api.patch(f"/v1/groups/{shown[0]}", {"name": "Reformed"}).ok()
    assert "1 groupNo longer in this list." in words(run(moderator, address, "group_delete", shown))
    assert set(Group.objects.live().values_list("id", flat=True)) == {
        kept,
        late,
        shown[0],
        *set(spam) - set(shown),
    }


def test_a_fault_stops_a_bulk_action_and_the_report_says_so(api, moderator, monkeypatch):
    ids = [api.group(), api.group()]
    monkeypatch.setattr(lifecycle, "soft_delete_group", lambda *args, **kwargs: {}["private detail"])
    report = words(run(moderator, url("groups", api.game_id), "group_delete", ids))
    assert ("0 groups deleted" in report, "Not tried" in report, "private" in report) == (True, True, False)
    assert last_operation().status == "failure"


def test_a_list_counts_only_a_little_past_its_page(world, owner, case):
    for model in MODELS:
        with case(model):
            with CaptureQueriesContext(connection) as queries:
                owner.get(stock(model))
            counts = [query["sql"] for query in queries if query["sql"].startswith("SELECT COUNT")]
            assert len(counts) == 1
            assert f"LIMIT {paging.COUNTED + 1}" in counts[0]


def test_a_long_list_pages_to_its_end(api, viewer, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    monkeypatch.setattr(paging, "COUNTED", 3)
    for _ in range(7):
        api.group()
    pages = [viewer.read("groups", api.game_id, p=number) for number in (1, 2, 4, 10**30)]
    assert [re.search(r"\d.\d of \d\+?", page)[0] for page in pages] == [
        "1–2 of 3+",
        "3–4 of 5+",
        "7–7 of 7",
        "7–7 of 7",
    ]


def test_a_banned_player_is_marked_wherever_they_are_listed(world, viewer, travel):
    for user in ("ada", "cy"):
        world.api.post("/v1/bans", {"userId": user, "expiresAt": "2100-01-01T00:00:00Z"}).ok()
    world.api.delete("/v1/bans/dee").ok()
    names = ["members", "game-members", "member", "invitations", "requests", "players", "player"]
    assert [name for name in names if "Banned from game" not in body(viewer.get(world.url(name)))] == []
    travel(days=100 * 365)
    assert [name for name in names if "Banned from game" in body(viewer.get(world.url(name)))] == []


def test_times_and_typed_dates_are_in_the_operators_zone(world, owner):
    owner.cookies["junjo_zone"] = "Asia/Tokyo"
    owner.send("ban-create", world.game, user_id="cy", expires_at="2999-01-02T03:04")
    assert world.api.get("/v1/bans/cy").ok()["expiresAt"] == "2999-01-01T18:04:00.000Z"
    world.api.post("/v1/bans", {"userId": "fay", "expiresAt": "9999-12-31T23:59:59Z"}).ok()
    assert 'title="2999-01-01 18:04:00 UTC">2 Jan 2999, 03:04<' in body(owner.get(world.url("bans")))
    owner.cookies["junjo_zone"] = "../no/such"
    assert "Times are in UTC" in owner.read("index")
