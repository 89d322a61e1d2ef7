"""No form misleads, proved by walking every action. CONTRIBUTING.md says how an action passes."""

import pytest
from django.contrib import messages

from console.routes import ROUTES
from tests.console.opened import OpenedForm
from tests.console.support import ACTIONS, last_operation, stored, told, words

pytestmark = pytest.mark.one_database

VIEWS = {name: ROUTES[name][1] for name in ACTIONS}
SAVING = [name for name, view in VIEWS.items() if view.submit == "Save" and view.form_class.base_fields]
# These add to what is there, so they have no present state to open on.
ADDING = {"policy-create", "relationship-set", "counter-correct", "member-counter-correct", "group-owner"}
EDITING = [name for name in SAVING if name not in ADDING]


def test_a_form_saved_untouched_changes_nothing(world, owner, case):
    before = stored()
    for name in SAVING:
        with case(name):
            response = OpenedForm(owner, world.url(name)).send()
            assert stored() == before
            assert messages.SUCCESS not in told(owner, response)


def test_a_form_opens_on_what_was_saved_and_one_left_open_does_not_undo_it(world, owner, case):
    for name in EDITING:
        with case(name):
            left_open, typed = OpenedForm(owner, world.url(name)), world.form(name)
            assert left_open.view.form.changes_only
            assert messages.SUCCESS in told(owner, OpenedForm(owner, world.url(name)).send(**typed))
            saved, shown = stored(), OpenedForm(owner, world.url(name)).values
            for field, value in typed.items():
                assert shown[field] == (value if isinstance(value, list) else [str(value)])
            left_open.send()
            assert stored() == saved


def test_a_repeat_claims_success_only_if_it_changed_something(world, owner, case):
    for name in sorted(ACTIONS.keys() - {"password_change", "operations-purge"}):
        with case(name):
            told(owner, owner.post(world.url(name), world.form(name)))
            before = stored()
            if messages.SUCCESS in told(owner, owner.post(world.url(name), world.form(name))):
                assert stored() != before


def test_a_confirmation_names_what_will_be_lost(world, owner, case):
    for name, view in VIEWS.items():
        if view.destructive:
            with case(name):
                opened = OpenedForm(owner, world.url(name))
                lost = opened.view.list_consequences()
                assert lost
                assert all(line in words(opened.response) for line in lost)


def test_a_field_that_changed_meanwhile_is_replaced_only_once_that_has_been_seen(world, owner):
    opened = OpenedForm(owner, world.url("group-edit"))
    world.api.patch(world.path, {"name": "Stoats", "maxMembers": 9}).ok()
    again = opened.send_and_reopen(name="Minks")
    assert "changed since you opened this form, to: Stoats." in words(again.response)
    assert "Stoats" not in last_operation().error_message
    assert world.api.get(world.path).ok()["name"] == "Stoats"
    again.send()
    assert world.api.get(world.path).ok().items() >= {"name": "Minks", "maxMembers": 9}.items()


def test_a_time_with_seconds_is_kept_by_a_form_that_shows_minutes(world, owner, admin):
    key = f"/v1/admin/games/{world.game}/api-keys/{world.key}"
    admin.patch(key, {"expiresAt": "2999-01-01T10:00:42.500Z"}).ok()
    OpenedForm(owner, world.url("key-edit")).send(name="EU")
    assert admin.patch(key, {"name": "US"}).ok()["expiresAt"] == "2999-01-01T10:00:42.500Z"
