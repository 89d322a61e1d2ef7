"""An owner sets up sign-in, and a page on another origin uses it."""

import re

import pytest
from playwright.sync_api import Error, expect

from tests.support.providers import AUDIENCE, ISSUER, KeyServer, id_token, signing_key
from tests.support.receivers import reply
from tests.support.servers import ROOT
from tests.support.tokens import signed_in

FOUND_GUILD = re.search(r"```js\n(.*?)```", (ROOT / "docs/first-guild.md").read_text(), re.DOTALL)[1]


def test_an_owner_adds_an_issuer_and_tests_a_token_and_a_moderator_signs_its_player_out(
    console, moderator, game
):
    key = signing_key("ES256", "first")
    with KeyServer(key) as keys:
        console.visit(f"games/{game.game_id}/")
        console.follow("Sign-in")
        console.do("Another issuer", {"Issuer": ISSUER, "Audience": "a mistake", "Key set URL": keys.url})
        console.open("Test a token", {"Identity token": id_token(key, sub="signed-in-ada")})
        console.submit()
        expect(console.dialog).to_contain_text("wrong_audience")
        console.done()
        console.do("Edit studio", {"Audience": AUDIENCE})
        console.open("Test a token", {"Identity token": id_token(key, sub="signed-in-ada")})
        console.submit()
        expect(console.dialog).to_contain_text("It signs in signed-in-ada")
        ada = signed_in(game, idToken=id_token(key, sub="signed-in-ada"))

    moderator.visit("players/?q=signed-in-ada")
    moderator.follow("signed-in-ada")
    moderator.do("Sign out everywhere")
    assert ada.get("/v1/whoami").error == (401, "invalid_token")


def test_a_page_on_another_origin_founds_a_guild_as_the_manual_says(console, context, game, server):
    console.visit(f"games/{game.game_id}/sign-in/")
    console.do("Guests")
    with KeyServer() as site, context.new_page() as page:
        site.answer = reply(200, f"<script>{FOUND_GUILD}</script>".encode(), Content_Type="text/html")
        page.goto(site.url)

        def found_guild():
            return page.evaluate("given => foundGuild(...given)", [server.url, game.game_id, "Otters"])

        with pytest.raises(Error, match="permission_denied"):
            found_guild()
        console.do("Open a kind", {"Kind": "guild", "Players may found groups of this kind": True})
        guild = found_guild()
        (founder,) = game.get(f"/v1/groups/{guild['id']}/members").ok()["items"]
        assert founder["userId"].startswith("guest-")

        with_a_key = "([url, key]) => fetch(url, {headers: {Authorization: `Bearer ${key}`}})"
        with pytest.raises(Error, match="Failed to fetch"):
            page.evaluate(with_a_key, [f"{server.url}/v1/whoami", game.token])
