import base64

import pytest
from django_otp.plugins.otp_totp.models import TOTPDevice

from console.auth import sessions
from console.views import url
from junjo.errors import Invalid, NotFound
from operators import second_factor
from operators.models import Operator
from tests.console.support import NEW_PASSWORD, PASSWORD, Visitor, app_code, last_operation, words
from tests.console.test_operators import is_signed_in, run, sign_in
from tests.support.database import tables_holding
from tests.support.races import race


@pytest.fixture(autouse=True)
def no_waiting(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0


def enrol(visitor):
    """The key that their app holds, and their recovery codes."""
    key = visitor.get(url("second-factor-enable")).context["setup_key"]
    return key, visitor.send("second-factor-enable", code=app_code(key)).context["recovery_codes"]


def by_basic(username):
    credentials = base64.b64encode(f"{username}:{PASSWORD}".encode()).decode()
    return Visitor().get("/api/audit-logs", headers={"Authorization": f"Basic {credentials}"})


def opens_anything(visitor):
    return is_signed_in(visitor) or visitor.get("/api/audit-logs").status_code == 200


def test_once_it_is_on_a_password_alone_opens_nothing(viewer):
    earlier = sign_in("viewer").client
    assert by_basic("viewer").status_code == 200
    assert "Is wrong" in words(viewer.send("second-factor-enable", code="12345"))
    key, _ = enrol(viewer)
    assert (is_signed_in(viewer), opens_anything(earlier)) == (True, False)
    assert by_basic("viewer").status_code == 401
    assert viewer.get(url("second-factor-enable")).status_code == 400

    halfway = sign_in("viewer", query="?next=/console/games/").client
    assert not opens_anything(halfway)
    assert "setup_key" not in halfway.get(url("login-code")).context
    for code in ("", "a\0b", "9" * 5000, "aaaa-aaaa-aaaa-aaaa", app_code(key, 5)):
        assert halfway.send("login-code", code=code).status_code == 200
        assert (last_operation().action, last_operation().status) == ("operator.login", "failure")
    assert halfway.send("login-code", code=app_code(key, 1)).url == "/console/games/"
    assert (is_signed_in(halfway), last_operation().details["secondFactor"]) == (True, True)


def test_an_owner_needs_a_code_to_reset_their_own_and_their_password_to_set_another(owner):
    key, _ = enrol(owner)
    owner.send("operator-second-factor", owner.operator.id)
    assert "under Your account" in words(owner.send("operator-password", owner.operator.id, **NEW_PASSWORD))
    assert Operator.objects.get().second_factor_since
    owner.send("operator-second-factor", owner.operator.id, code=app_code(key, 1))
    assert not Operator.objects.get().second_factor_since


def test_each_code_works_once_and_recovery_codes_are_not_stored(viewer):
    key, recovery = enrol(viewer)
    for code in (app_code(key, 1), recovery[0].upper()):
        assert [sign_in("viewer").client.send("login-code", code=code).status_code for _ in range(2)] == [
            302,
            200,
        ]
    assert "9 recovery codes left" in viewer.read("account")
    assert not tables_holding(recovery[1].replace("-", ""))

    fresh = viewer.send("recovery-codes", code=recovery[1]).context["recovery_codes"]
    assert "Is wrong" in words(viewer.send("second-factor-disable", code=recovery[2]))
    viewer.send("second-factor-disable", code=fresh[0])
    assert is_signed_in(viewer)
    assert is_signed_in(sign_in("viewer").client)


def test_a_wrong_code_makes_the_next_wait_even_after_signing_in_again(viewer, settings):
    key, _ = enrol(viewer)
    settings.OTP_TOTP_THROTTLE_FACTOR = 600
    viewer.send("second-factor-disable", code=app_code(key, 5))
    assert "try again in" in words(sign_in("viewer").client.send("login-code", code=app_code(key, 1)))


def test_a_code_that_is_raced_is_accepted_once(transactional_db):
    visitor = Visitor.signed_in("viewer")
    key, recovery = enrol(visitor)

    def is_accepted(code):
        try:
            second_factor.verify(visitor.operator, code)
        except Invalid:
            return False
        return True

    for code in (app_code(key, 1), recovery[0]):
        assert sum(race(is_accepted, [code] * 4)) == 1


def test_the_first_step_runs_out_and_ends_with_the_password(viewer, owner, monkeypatch):
    key, _ = enrol(viewer)
    halfway = sign_in("viewer").client
    with monkeypatch.context() as patch:
        patch.setattr(sessions, "SECONDS_FOR_SECOND_FACTOR", -1)
        assert sign_in("viewer").client.send("login-code", code=app_code(key, 1)).url == url("login")
    owner.send("operator-password", viewer.operator.id, **NEW_PASSWORD)
    assert halfway.send("login-code", code=app_code(key, 1)).url == url("login")


def test_where_it_is_required_it_is_set_up_before_anything_opens(viewer, settings):
    settings.REQUIRE_SECOND_FACTOR = True
    assert not opens_anything(viewer)
    assert by_basic("viewer").status_code == 401
    first, second = sign_in("viewer").client, sign_in("viewer").client
    key, other_key = (visitor.get(url("login-code")).context["setup_key"] for visitor in (first, second))
    assert key != other_key
    assert not opens_anything(first)

    recovery = first.send("login-code", code=app_code(key)).context["recovery_codes"]
    assert is_signed_in(first)
    assert second.send("login-code", code=app_code(other_key)).url == url("login")
    assert "requires a second factor" in words(first.send("second-factor-disable", code=recovery[0]))


def test_a_command_resets_it(transactional_db):
    visitor = Visitor.signed_in("owner")
    earlier = sign_in("owner").client
    enrol(visitor)
    run("resetsecondfactor", "owner")
    assert not is_signed_in(earlier)
    assert (last_operation().action, last_operation().actor) == ("operator.secondfactor", "cli:local")
    assert (is_signed_in(visitor), is_signed_in(sign_in("owner").client)) == (False, True)
    assert not TOTPDevice.objects.exists()
    assert Operator.objects.get().second_factor_since is None
    with pytest.raises(NotFound):
        run("resetsecondfactor", "nobody")
