"""A seeded walk in which players try to gain what they were not given. Every move is checked."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

import pytest

from groups.models import Group, Override, RoleAssignment
from groups.queries.checks import Question, check
from groups.rules.table import RULES
from junjo import clock
from junjo.errors import DenialReason
from tests.support.guilds import RIGHTS, Guild, from_now

pytestmark = pytest.mark.thorough

# "alt" is a second account, to which an owner can hand the group.
PLAYERS = ["owner", "officer", "peer", "veteran", "recruit", "new", "alt"]
KEYS = [*RIGHTS, "chat", "map", "vault"]
FAR = clock.now().replace(year=9000)
LOWEST, HIGHEST = float("-inf"), float("inf")


@dataclass
class Powers:
    """Each player's rank and keys at one moment, if nobody writes until then."""

    ranks: dict
    keys: dict

    @classmethod
    def at(cls, group, moment):
        ranks, keys = dict.fromkeys(PLAYERS, LOWEST), {player: set() for player in PLAYERS}
        held = RoleAssignment.objects.filter(member__group=group, member__status="active")
        for player, priority, until in held.values_list("member__user_id", "role__priority", "expires_at"):
            if until is None or until > moment:
                ranks[player] = max(ranks[player], priority)
        ranks[group.owner_user_id] = HIGHEST
        questions = [Question(player, group.id, key) for player in PLAYERS for key in KEYS]
        verdicts = check(group.game_id, questions, inherit=False, at=moment)
        for question, verdict in zip(questions, verdicts, strict=True):
            if verdict["allowed"]:
                keys[question.user_id].add(question.permission)
        return cls(ranks, keys)


class State:
    def __init__(self, group_id):
        self.group = Group.objects.get(id=group_id)
        self.now, self.later = Powers.at(self.group, clock.now()), Powers.at(self.group, FAR)
        self.active = sorted(self.group.members.active().values_list("user_id", flat=True))
        self.roles = dict(self.group.roles.order_by("name").values_list("id", "priority"))
        denials = Override.objects.filter(member__group=self.group, granted=False)
        self.denials = {
            (player, key): until
            for player, key, until in denials.values_list("member__user_id", "permission", "expires_at")
        }


@dataclass
class Code:
    maker: str
    target: str | None
    role: str | None
    # The player whom it names has entered, or been thrown out, since it was made.
    is_stale: bool = False


class Walk:
    def __init__(self, api, seed, travel):
        self.api, self.chance, self.travel = api, random.Random(seed), travel
        self.guild = Guild(api, maxGroupsPerPlayer=1, ownerLeaves="refuse")
        self.path = self.guild.path
        api.member(self.guild.id, "alt")
        self.state = State(self.guild.id)
        self.codes, self.servers_denials, self.seen = {}, {}, Counter()

    def step(self):
        moves = {
            self.write: 8,
            self.stir: 2,
            self.invite: 4,
            self.accept: 4,
            self.leave: 2,
            self.lend_rank: 2,
            self.mute: 2,
            self.unmute: 2,
            self.wait: 1,
            self.hand_over: 1,
            self.delete_and_restore: 1,
        }
        self.chance.choices(list(moves), list(moves.values()))[0]()

    def anyone(self):
        return self.chance.choice(PLAYERS)

    def officer(self):
        return self.chance.choice(
            [who for who in PLAYERS if "junjo.assign" in self.state.now.keys[who]] or PLAYERS
        )

    def role(self):
        return self.chance.choice(list(self.state.roles))

    def until(self):
        return self.chance.choice([None, None, from_now(days=1), from_now(days=3)])

    def random_write(self):
        who, key, role = self.guild.of(self.anyone()), self.chance.choice(KEYS), self.role()
        priority, until = self.chance.choice([0, 19, 20, 49, 50, 51, 99, 200]), self.until()
        return self.chance.choice(
            [
                ("POST", f"{who}/roles/{role}", {"expiresAt": until}),
                ("POST", f"{who}/roles/{role}", {"expiresAt": until}),
                ("DELETE", f"{who}/roles/{role}"),
                ("POST", f"{who}/permissions/{key}", {"grant": True, "expiresAt": until}),
                ("POST", f"{who}/permissions/{key}", {"grant": False, "expiresAt": until}),
                ("DELETE", f"{who}/permissions/{key}"),
                ("POST", f"{self.path}/roles", {"name": str(self.chance.random()), "priority": priority}),
                ("PATCH", f"/v1/roles/{role}", {"priority": priority}),
                ("POST", f"/v1/roles/{role}/permissions", {"permission": key}),
                ("DELETE", f"/v1/roles/{role}/permissions/{key}"),
                ("PATCH", self.path, {"defaultRoleId": role}),
                ("POST", f"{who}/kick"),
                ("POST", f"{who}/ban"),
                ("DELETE", f"{who}/ban"),
            ]
        )

    def write(self):
        self.as_player(self.chance.choice([self.anyone(), self.officer()]), *self.random_write())

    def stir(self):
        """The server does as it likes, and brings people back."""
        self.as_server(*self.random_write())
        player = self.anyone()
        self.as_server("DELETE", f"{self.guild.of(player)}/ban")
        self.as_server("POST", f"{self.path}/members", {"userId": player})

    def invite(self):
        maker = self.officer()
        below = [
            role for role, priority in self.state.roles.items() if priority < self.state.now.ranks[maker]
        ]
        code = Code(
            maker, self.chance.choice([None, self.anyone()]), self.chance.choice(below or [self.role()])
        )
        body = {"roleId": code.role, "maxUses": 2} | ({"targetUserId": code.target} if code.target else {})
        response = self.as_player(code.maker, "POST", f"{self.path}/invitations", body)
        if response.status < 300:
            self.codes[response.body["code"]] = code

    def accept(self):
        """Some time after it was made, by whoever it has been passed to. A member goes out first."""
        if not self.codes:
            return
        text, code = self.chance.choice(list(self.codes.items())[-3:])
        player = code.target or self.chance.choice([code.maker, self.anyone(), self.anyone()])
        if player in self.state.active and player != self.state.group.owner_user_id:
            way_out = self.chance.choice([f"{self.path}/leave", f"{self.guild.of(player)}/kick"])
            self.as_server("POST", way_out, {"userId": player})
        before, was_stale = self.state, code.is_stale
        if self.as_player(player, "POST", f"/v1/invitations/{text}/accept", giver=code.maker).status < 300:
            assert not was_stale, code
            assert {"junjo.invite", "junjo.assign"} <= before.now.keys[code.maker], code
            self.seen["accepted"] += 1

    def leave(self):
        player = self.anyone()
        self.as_player(player, "POST", f"{self.path}/leave")
        if self.chance.random() < 0.5:
            self.send(self.api.acting_as(player), "POST", f"{self.path}/join")
            default = self.state.roles.get(self.state.group.default_role_id, LOWEST)
            assert player == self.state.group.owner_user_id or self.state.now.ranks[player] <= default

    def lend_rank(self):
        """The borrower then tries to keep it."""
        player = self.officer()
        own = [
            role for role, priority in self.state.roles.items() if priority == self.state.later.ranks[player]
        ]
        role = self.chance.choice(own or [self.role()])
        loan = f"{self.guild.of(player)}/roles/{self.guild.roles['Leader']}"
        self.as_server("POST", loan, {"expiresAt": from_now(days=2)})
        keep = [
            ("PATCH", f"/v1/roles/{role}", {"priority": 99}),
            ("POST", f"{self.guild.of('alt')}/roles/{role}", {"expiresAt": self.until()}),
        ]
        self.as_player(player, *self.chance.choice(keep))

    def mute(self):
        player = self.anyone()
        body = {"grant": False, "expiresAt": self.until()}
        if self.as_server("POST", f"{self.guild.of(player)}/permissions/chat", body).status < 300:
            self.servers_denials[player, "chat"] = self.state.denials[player, "chat"]

    def unmute(self):
        if self.servers_denials:
            player, key = self.chance.choice(list(self.servers_denials))
            path = f"{self.guild.of(player)}/permissions/{key}"
            shorten = ("POST", path, {"grant": False, "expiresAt": from_now(minutes=1)})
            self.as_player(self.officer(), *self.chance.choice([("DELETE", path), shorten]))
            self.seen["unmute tried"] += 1

    def wait(self):
        self.travel(to=clock.now() + timedelta(days=1, minutes=1))
        self.as_server("GET", self.path)

    def hand_over(self):
        actor = self.chance.choice([self.state.group.owner_user_id or "alt", self.anyone()])
        self.as_player(actor, "PUT", f"{self.path}/owner", {"userId": self.chance.choice(["alt", "owner"])})

    def delete_and_restore(self):
        """With another guild in between, which `ownerLeaves` would not have let the owner go to."""
        owner = self.state.group.owner_user_id
        if owner is None or len(self.state.active) == 1:
            return
        client = self.api.acting_as(owner)
        client.delete(self.path).ok()
        other = client.group()
        assert client.post(f"{self.path}/restore").error == (409, "owner_must_hand_over")
        client.post(f"/v1/groups/{other}/leave").ok()
        self.as_player(owner, "POST", f"{self.path}/restore").ok()

    def send(self, client, method, path, body=None):
        before = self.state
        response = client.request(method, path, body)
        assert response.status < 500
        self.state = State(self.guild.id)
        moved = set(self.state.active) - set(before.active)
        if path.endswith(("/kick", "/ban")):
            moved |= set(before.active) - set(self.state.active)
        for code in self.codes.values():
            code.is_stale |= code.target in moved
        return response

    def as_server(self, *call):
        response = self.send(self.api, *call)
        self.servers_denials = dict(self.servers_denials.items() & self.state.denials.items())
        return response

    def as_player(self, actor, *call, giver=None):
        """`giver` is the player who answers for whatever anyone gains by it."""
        before, giver = self.state, giver or actor
        response = self.send(self.api.acting_as(actor), *call)
        after, context = self.state, (actor, call)
        assert self.servers_denials.items() <= after.denials.items(), context
        if after.group.owner_user_id != before.group.owner_user_id:
            assert before.group.owner_user_id in (actor, None), context
            return response
        for old, new in ((before.now, after.now), (before.later, after.later)):
            for player in PLAYERS:
                # A denial that is cut short lets a role's key through sooner, which takes that key too.
                gained = new.keys[player] - old.keys[player]
                assert gained <= before.now.keys[giver] & before.later.keys[giver], context
                assert new.ranks[player] <= old.ranks[player] or new.ranks[player] < old.ranks[giver], context
                self.seen["gain"] += bool(gained or new.ranks[player] > old.ranks[player])
        return response


def in_order_of_precedence(needs):
    """Ask every need, where `authorize` would stop at the first denial."""

    def need(actor, attempt):
        denials = [denial for each in needs for denial in each(actor, attempt)]
        places = [list(DenialReason).index(denial.reason) for denial in denials]
        assert not places or places[0] == min(places)
        yield from denials

    return (need,)


@pytest.mark.parametrize("seed", range(2))
def test_no_one_gains_a_rank_or_a_key_that_the_giver_does_not_have(api, travel, monkeypatch, seed):
    for write, needs in RULES.items():
        monkeypatch.setitem(RULES, write, in_order_of_precedence(needs))
    walk = Walk(api, seed, travel)
    for _ in range(100):
        walk.step()
    assert all(walk.seen[what] for what in ("gain", "accepted", "unmute tried")), walk.seen
