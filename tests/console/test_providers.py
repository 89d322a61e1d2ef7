"""Setting up sign-in. test_routes.py has what every screen must do."""

import pytest

from console.screens.providers import ClaimLines
from console.views import url
from groups.models import KindPolicy
from players.models import SignInProvider
from tests.console.support import last_operation, words
from tests.support.providers import AUDIENCE, ISSUER, SHARED_SECRET, id_token
from tests.support.tokens import configure, player_of, sign_in

pytestmark = pytest.mark.one_database

STUDIO = {"issuer": ISSUER, "audience": AUDIENCE, "secret": SHARED_SECRET}


def test_a_preset_with_a_shared_secret_signs_its_players_in(api, owner):
    form = {"name": "supabase", "reference": "abc", "secret": SHARED_SECRET}
    owner.send("provider-add-supabase", api.game_id, **form)
    token = id_token(iss="https://abc.supabase.co/auth/v1", aud="authenticated", role="authenticated")
    assert sign_in(api, idToken=token).ok()["userId"] == "ada"
    edit = owner.get(url("provider-edit", SignInProvider.objects.get().id)).text
    assert SHARED_SECRET not in edit + str(last_operation().details) and "role = authenticated" in edit


def test_a_mistake_is_explained_beside_its_field(api, owner):
    configure(api, signIn={"a.b": STUDIO}).ok()
    unity = {"issuer": "https://player-auth.services.api.unity.com", "jwks_url": "https://keys.example"}
    custom = {"name": "c.d", "user_id_claim": "sub", "user_id_prefix": "u:", **unity}
    for route, form, field in [
        ("provider-add-firebase", {"name": "a.b", "project": "otters"}, "name"),
        ("provider-add-firebase", {"name": "new", "project": "otters"}, "user_id_prefix"),
        ("provider-add-clerk", {"name": "new", "domain": "https://clerk.example/"}, "domain"),
        ("provider-add", custom, "audience"),
        ("provider-add", custom | {"audience": "a", "required_claims": "no value"}, "required_claims"),
    ]:
        assert f'id="action_{field}_error"' in owner.send(route, api.game_id, **form).text, form
    assert SignInProvider.objects.count() == 1


def test_claims_come_back_from_their_lines_as_they_were():
    claims = {
        "role": "a = b",
        "verified": True,
        "level": 3,
        "code": "3",
        "odd": " x\n",
        "list": "[1]",
        "e": "",
    }
    assert ClaimLines("Claims").clean(ClaimLines.written(claims)) == claims


def test_a_pasted_token_is_judged_but_signs_nobody_in_and_is_not_logged(api, owner):
    configure(api, signIn={"studio": STUDIO | {"displayNameClaim": "name"}}).ok()

    def tested(**claims):
        token = id_token(**claims)
        page = words(owner.send("provider-test", api.game_id, id_token=f"Bearer {token}\n"))
        assert token[-20:] not in str(vars(last_operation()))
        return page

    assert all(told in tested(name="Ada L") for told in ("It signs in ada.", "Ada L"))
    assert "New to this game" in tested() and "wrong_audience" in tested(aud="another")
    api.post("/v1/bans", {"userId": "ada"}).ok()
    assert "This player is banned from the game" in tested()


def test_opening_and_closing_a_kind_keeps_its_other_rules_and_editing_them_keeps_it_open(api, owner):
    api.put("/v1/kinds/guild", {"maxMembers": 5}).ok()
    group, ada, policy = f"/v1/groups/{api.group()}", player_of(api, "ada"), KindPolicy.objects.get().id
    owner.send("kind-open", api.game_id, kind="guild")
    assert (ada.get(group).status, api.get("/v1/kinds/guild").ok()["maxMembers"]) == (200, 5)
    owner.send("kind-clients", policy, create="on")
    owner.send("policy-edit", policy, max_members=6)
    assert "Players may found one" in owner.read("providers", api.game_id)
    owner.send("kind-close", policy)
    assert (ada.get(group).status, api.get("/v1/kinds/guild").ok()["maxMembers"]) == (404, 6)
