"""Every fast read gives the same bytes on the event loop as on a thread, whoever asks and however badly."""

import asyncio
import random
import re
from collections import defaultdict

import pytest
from django.urls import get_resolver

from games.keys import issue_key, revoke_key
from games.models import Game
from tests.chat.support import CHANNELS
from tests.support.asgi import call, new_http_app, ready, run
from tests.support.client import Api, segment
from tests.support.games import read_only
from tests.support.routes import all_routes

pytestmark = pytest.mark.django_db(transaction=True)

REQUESTS_PER_ROUTE = 40
PLAYERS = ["owner", "officer", "Åsa +1", "former", "invited", "applicant", "stranger"]
ODD_VALUES = ["", "%00", "%ff", "\xe9", "%", "a=b", "x" * 300, "%27", "_", "-1", "1_x"]
ODD_HEADERS = [
    ("x-junjo-act-as", "owner"),
    ("x-junjo-act-as", "a,b"),
    ("accept", "text/html"),
    ("content-type", "text/plain; charset*=x'y'%ff"),
    ("content-type", "application/json; charset=none"),
    ("content-encoding", "gzip"),
    ("x-http-method-override", "GET"),
    ("origin", "https://game.example"),
]


def fast_routes():
    for route in all_routes():
        if route.method == "GET" and route.path.startswith("/v1/"):
            view = get_resolver().resolve(route.path).func
            if view.actions["get"] in view.cls.fast_actions:
                yield route


class World:
    """A small game. `values` has what each parameter may be, the most usual first."""

    def __init__(self, api, outsider):
        policy = {
            "clients": {"create": False},
            "channels": CHANNELS,
            "properties": {"level": {"type": "number"}},
        }
        api.put("/v1/kinds/guild", policy).ok()
        self.api, officer = api, "officer"
        guild = api.group(name="Iron Otters", creatorUserId="owner", acceptsRequests=True, passcode="sesame")
        closed = api.group(name="Otter Court", visibility="invite-only", metadata={"é": [1.5, None]})
        secret = api.group(name="Hidden otters", visibility="secret", acceptsRequests=True)
        api.patch(f"/v1/groups/{closed}", {"properties": {"level": 2.5}, "requirements": {"wins": 1}}).ok()
        party, deleted = api.group(kind="party", acceptsRequests=True, maxMembers=9), api.group()
        api.put(f"/v1/groups/{closed}/parent", {"parentGroupId": secret}).ok()
        for number, group in enumerate([guild, closed, secret, party, deleted]):
            api.member(group, officer, api.role(group, "Officer", "chat", "junjo.audit", "junjo.assign"))
            api.invitation(group, targetUserId="invited")
            api.post(f"/v1/groups/{group}/counters", {"add": {"xp": number // 2}}).ok()
            api.post(f"/v1/groups/{group}/members/{officer}/counters", {"add": {"xp": 1}}).ok()
        api.put("/v1/counters/xp", {"visibleTo": "everyone"}).ok()
        for group in (guild, party):
            api.post(f"/v1/groups/{group}/join-requests", {"userId": "applicant", "message": "Hi"}).ok()
        for user in ("Åsa +1", "former"):
            api.member(guild, user)
        members = f"/v1/groups/{guild}/members"
        api.post(f"{members}/former/kick").ok()
        api.patch(f"{members}/owner", {"notesPublic": "Hello", "notesPrivate": "Hush"}).ok()
        role = api.role(guild, "Guest", "a b")
        api.post(f"{members}/owner/roles/{role}", {"expiresAt": "2999-01-01T00:00:00.250Z"}).ok()
        api.post(f"{members}/officer/permissions/trade", {"grant": False}).ok()
        api.delete(f"/v1/groups/{deleted}").ok()
        for friend in PLAYERS[:1] + PLAYERS[2:4]:
            asked = api.post(f"/v1/users/{officer}/friend-requests", {"targetJunjoUserId": friend}).ok()
            api.post(f"/v1/friend-requests/{asked['request']['id']}/accept").ok()
        for text in ("One", "Två"):
            said = api.acting_as("owner").post(
                f"/v1/groups/{guild}/channels/general/messages", {"text": text}
            )
            api.post("/v1/users/owner/conversations/officer/messages", {"text": text, "data": {"a": 1}}).ok()
        self.guild, users = guild, [officer, *map(segment, PLAYERS), "nobody"]
        self.values = {
            "groupId": [guild, guild, closed, secret, party, deleted, outsider.group(), "none"],
            "userId": users,
            "otherUserId": users[1:],
            "channel": ["general", "general", "officers", "none"],
            "viewer": users,
            "permission": ["chat", "trade", "a+b", "fly"],
            "counter": ["xp", "xp", "gold"],
            "around": [guild, secret, officer],
            "period": ["previous"],
            "limit": ["1", "1", "2", "100", "101"],
            "status": ["active", "active,kicked", "left"],
            "kind": ["guild", "party"],
            "q": ["otter", "IRON", "ot", "%25"],
            "visibility": ["public", "secret"],
            "hasRoom": ["true", "false"],
            "inherit": ["true", "False"],
            "sort": ["rank", "rank", "-level", "name"],
            "where": ["level>=1", "memberCount<4"],
            "joinableBy": users,
            "acceptsRequests": ["true", "false"],
            "include": ["profile"],
            "roleId": [role],
            "gameId": [api.game_id, outsider.game_id],
            "after": ["start", "start", said.ok()["id"]],
            "types": ["member.joined", "*"],
            "before": ["2999-01-01"],
            "cursor": [guild, deleted],
            "wait": ["0"],
        }
        revoked = issue_key(Game.objects.get(id=api.game_id))
        revoke_key(revoked.api_key)
        self.keys = [api.token, read_only(api).token]
        self.tokens = {user: api.post(f"/v1/users/{segment(user)}/tokens").ok()["token"] for user in PLAYERS}
        ended, banned = (api.post(f"/v1/users/{user}/tokens").ok()["token"] for user in ("ended", "banned"))
        api.delete("/v1/users/ended/tokens").ok()
        api.post("/v1/bans", {"userId": "banned"}).ok()
        self.others = [None, "", "jk_x", "jp_x", f"{api.token}x", "\xff.\xfe", revoked.plain_text]
        self.others += [outsider.token, ended, banned]

    def any_request(self, route, chance):
        def value(name):
            is_odd = name not in self.values or chance.random() < 0.04
            return chance.choice(ODD_VALUES if is_odd else self.values[name])

        def spelt(name):
            return chance.choice([name.title(), f"{name}[]"]) if chance.random() < 0.05 else name

        credential = chance.choice(
            chance.choices([self.keys, [*self.tokens.values()], self.others], [5, 5, 1])[0]
        )
        path = re.sub(r"\{(\w+)\}", lambda name: value(name[1]).replace("\xe9", "e"), route.path)
        often = {"limit": 0.6, "after": 0.9, **dict.fromkeys(route.required, 0.97)}
        often |= {"after": 0.3} if "messages" in route.path else {}
        names = [name for name in route.query_fields if chance.random() < often.get(name, 0.12)]
        names += chance.sample(names, 1) if names and chance.random() < 0.05 else []
        target = f"{path}?{'&'.join(f'{spelt(name)}={value(name)}' for name in names)}"
        return target, credential, chance.sample(ODD_HEADERS, chance.random() < 0.2)

    def usual_request(self, route, user):
        values = {name: choices[0] for name, choices in self.values.items()} | {"userId": user}
        query = "&".join(f"{name}={values[name]}" for name in route.query_fields if name in route.required)
        return f"{route.path.format(**values)}?{query}"


class BothWays:
    def __init__(self):
        self.with_fast_path, self.without = new_http_app(), new_http_app(with_fast_path=False)

    async def pages(self, target, token, headers=(), most=3):
        """The fast path's responses to a request and to those for its next pages."""
        ours = await call(self.with_fast_path, "GET", target, token=token, headers=headers)
        theirs = await call(self.without, "GET", target, token=token, headers=headers)
        assert ours[:3] == theirs[:3], target
        assert ours.status < 500, target
        if most == 1 or not ours.json.get("nextCursor"):
            return [ours]
        name = "before" if "/audit" in target else "after" if "/events" in target else "cursor"
        following = (
            re.sub(rf"(?i)\b{name}(\[\])?=[^&]*", "", target) + f"&{name}={segment(ours.json['nextCursor'])}"
        )
        return [ours, *await self.pages(following, token, headers, most - 1)]


def test_every_fast_read_is_alike_on_the_loop_and_on_a_thread(api, outsider, settings):
    settings.RATE_LIMIT_PER_MINUTE = 0
    world, chance = World(api, outsider), random.Random(23)
    fast_statuses, left_to_threads = defaultdict(set), []

    async def scenario():
        both = BothWays()
        await ready(both.with_fast_path)
        for route in fast_routes():
            requests = [world.any_request(route, chance) for _ in range(REQUESTS_PER_ROUTE)]
            for pages in await asyncio.gather(*(both.pages(*request) for request in requests)):
                fast_statuses[route] |= {page.status for page in pages if page.was_fast}
            for viewer, token in [*enumerate(world.keys), ("token", world.tokens["officer"])]:
                if not await is_ever_fast(both, world.usual_request(route, "officer"), token):
                    left_to_threads.append((str(route), viewer))

    run(scenario())
    assert left_to_threads == []
    assert len(fast_statuses) >= 11
    assert all(200 in statuses for statuses in fast_statuses.values())
    assert set().union(*fast_statuses.values()) == {200, 400, 401, 403, 404}


def test_a_page_of_members_with_their_profiles_is_a_fast_read(api, outsider, settings):
    settings.RATE_LIMIT_PER_MINUTE = 0
    world = World(api, outsider)
    api.patch("/v1/users/owner/profile", {"displayName": "Olive"}).ok()

    async def scenario():
        both, target = BothWays(), f"/v1/groups/{world.guild}/members?include=profile"
        await ready(both.with_fast_path)
        return [await is_ever_fast(both, target, token) for token in (api.token, world.tokens["officer"])]

    assert run(scenario()) == [True, True]


async def is_ever_fast(both, target, token):
    """On a busy machine a statement can run out of time."""
    for _ in range(10):
        if (await both.pages(target, token, most=1))[0].was_fast:
            return True
        await asyncio.sleep(0.1)
    return False


def test_a_players_search_finds_a_secret_group_only_while_they_are_invited(api):
    api.put("/v1/kinds/guild", {"clients": {"create": False}}).ok()
    secret, _ = (api.group(name="Hidden otters", visibility="secret") for _ in range(2))
    code = api.invitation(secret, targetUserId="ada")["code"]
    ada = Api(api.post("/v1/users/ada/tokens").ok()["token"])
    assert [group["id"] for group in ada.every("/v1/groups?q=otter")] == [secret]
    api.delete(f"/v1/invitations/{code}").ok()
    assert ada.every("/v1/groups?q=otter") == []


def test_a_page_of_large_rows_ends_early_either_way(api):
    groups = [api.group() for _ in range(5)]
    for number, group in enumerate(groups):
        for where, user in {(group, "ada"), (groups[0], f"player-{number}")}:
            api.member(where, user)
            api.patch(f"/v1/groups/{where}/members/{user}", {"metadata": {"log": "x" * 1_000_000}}).ok()

    async def scenario():
        both = BothWays()
        await ready(both.with_fast_path)
        lists = [f"/v1/groups/{groups[0]}/members?", "/v1/users/ada/groups?"]
        return [[len(page.json["items"]) for page in await both.pages(path, api.token)] for path in lists]

    assert run(scenario()) == [[4, 2], [4, 1]]
