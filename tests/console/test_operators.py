"""Signing in, and managing who may."""

from io import StringIO

import pytest
from django.core.management import call_command

from audit.models import Operation
from console.views import url
from junjo.errors import BadRequest, Invalid, NotFound
from operators import services
from operators.models import Operator
from tests.console.support import NEW_PASSWORD, PASSWORD, Visitor, last_operation, words
from tests.support.database import tables_holding
from tests.support.races import race


def sign_in(username, password=PASSWORD, query=""):
    return Visitor().post(url("login") + query, {"username": username, "password": password})


def is_signed_in(visitor):
    return visitor.get(url("index")).status_code == 200


def run(*arguments):
    call_command(*arguments, stdout=(printed := StringIO()))
    return printed.getvalue().strip()


def test_sign_ins_and_outs_are_logged_without_anything_that_may_be_a_password(viewer):
    assert sign_in("viewer").url == "/console/"
    assert "The username or the password is wrong" in words(sign_in("viewer", "not-my-password"))
    assert "The username or the password is wrong" in words(sign_in("typed-in-the-wrong-box"))
    viewer.send("logout")
    assert list(Operation.objects.order_by("number").values_list("action", "actor", "status")) == [
        ("operator.login", "web:viewer", "success"),
        ("operator.login", "web:viewer", "failure"),
        ("operator.login", "web:(unknown)", "failure"),
        ("operator.logout", "web:viewer", "success"),
    ]
    assert not is_signed_in(viewer)
    assert not any(map(tables_holding, [PASSWORD, "not-my-password", "typed-in-the-wrong-box"]))


def test_repeated_failures_lock_out_until_an_owner_sets_a_password(viewer, owner):
    assert [sign_in("viewer", "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
    assert "try again in 15 minutes" in words(sign_in("viewer"))
    owner.send("operator-password", viewer.operator.id, **NEW_PASSWORD)
    assert not is_signed_in(viewer)
    assert sign_in("viewer", NEW_PASSWORD["password"]).status_code == 302


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/console/games/%3Fpage=2", "/console/games/?page=2"),
        ("https://example.com/", "/console/"),
        ("//example.com/", "/console/"),
        ("/%5Cexample.com", "/console/"),
    ],
)
def test_a_sign_in_leads_on_only_within_the_site(viewer, wanted, reached):
    assert sign_in("viewer", query=f"?next={wanted}").url == reached


def test_an_operator_changes_their_own_password_and_stays_signed_in_only_there(viewer):
    elsewhere = sign_in("viewer").client
    for form, reason in [
        ({"current": "wrong", **NEW_PASSWORD}, "That is not it"),
        ({"current": PASSWORD, "password": "short", "again": "short"}, "at least 10 characters"),
        ({"current": PASSWORD, **NEW_PASSWORD, "again": "another"}, "differ"),
    ]:
        assert reason in words(viewer.send("password_change", **form))
        assert last_operation().status == "failure"
    assert not any(map(tables_holding, NEW_PASSWORD.values()))
    viewer.send("password_change", current=PASSWORD, **NEW_PASSWORD)
    assert (is_signed_in(viewer), is_signed_in(elsewhere)) == (True, False)


def test_a_new_role_or_a_removal_holds_at_once(owner):
    other = Visitor.signed_in("owner", "other")
    owner.send("operator-role", other.operator.id, everywhere="viewer")
    assert other.get(url("operators")).status_code == 403
    owner.send("operator-remove", other.operator.id)
    assert not is_signed_in(other)


def test_the_last_owner_stays(owner):
    assert "last owner" in words(owner.send("operator-role", owner.operator.id, everywhere="moderator"))
    assert "last owner" in words(owner.send("operator-remove", owner.operator.id))
    assert Operator.objects.get().role == "owner"


def test_two_owners_cannot_both_step_down(transactional_db):
    def step_down(operator):
        try:
            services.set_role(operator, "viewer")
        except BadRequest:
            return "refused"
        return "done"

    owners = [Operator.objects.create_user(name, role="owner") for name in ("ada", "bob")]
    assert sorted(race(step_down, owners)) == ["done", "refused"]


@pytest.mark.parametrize(
    ("username", "reason"), [("owner", "Is taken"), ("OWNER", "Is taken"), ("two words", "valid username")]
)
def test_a_username_is_checked(owner, username, reason):
    assert reason in words(owner.send("operator-create", username=username, role="viewer", **NEW_PASSWORD))


def test_commands_add_an_operator_and_reset_a_lost_password(transactional_db):
    first = run("createoperator", "ada", "--role", "moderator")
    assert (Operator.objects.get().role, sign_in("ada", first).status_code) == ("moderator", 302)
    second = run("resetpassword", "ada")
    assert (last_operation().action, last_operation().actor) == ("operator.password", "cli:local")
    assert (sign_in("ada", first).status_code, sign_in("ada", second).status_code) == (200, 302)
    with pytest.raises(Invalid, match="is taken"):
        run("createoperator", "ada")
    with pytest.raises(NotFound):
        run("resetpassword", "nobody")


def test_createsuperuser_makes_an_owner(db):
    run("createsuperuser", "--noinput", "--username", "root", "--email", "root@example.com")
    assert Operator.objects.get().role == "owner"
