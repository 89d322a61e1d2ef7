from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth import authenticate
from django.db.models import F

from operators.lockout import is_locked_out
from operators.models import Operator


@pytest.fixture
def attempt(db, rf):
    Operator.objects.create_user("ada", password="right")

    def attempt(username, password, address="192.0.2.1"):
        request = rf.get("/", REMOTE_ADDR=address)
        operator = authenticate(request, username=username, password=password)
        return "in" if operator else "locked" if is_locked_out(request) else "refused"

    return attempt


def test_five_failures_lock_that_name_out_at_that_address_for_a_while(attempt):
    assert [attempt("ada", "wrong") for _ in range(5)] == ["refused"] * 4 + ["locked"]
    assert attempt("ada", "right") == "locked"
    assert attempt("ada", "right", address="192.0.2.2") == "in"
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert attempt("ada", "right") == "in"


@pytest.mark.parametrize("username", ["a\0b", "\ud800", "x" * 5000, "my secret password"], ids=range(4))
def test_any_name_from_any_address_is_counted_but_not_stored(attempt, username):
    assert attempt(username, "wrong", address="not an address") == "refused"
    assert len(AccessAttempt.objects.get().username) == 64
