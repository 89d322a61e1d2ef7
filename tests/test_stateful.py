"""Every kind of write, in any order. After each, the counts, the events and erasure must all hold."""

from itertools import count

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from audit.models import AuditEntry
from counters.queries.values import counters_of
from events.models import Event
from friends.models import Block, FriendRequest, Friendship
from groups.models import Group, Member
from groups.services.expiry import has_expired_grants, sweep_expired_grants
from junjo import clock
from tests.support.database import tables_holding
from tests.support.games import new_game
from tests.support.guilds import ROLES, from_now, set_policy

SLOTS, GROUPS, KEYS = st.integers(0, 3), st.integers(0, 2), st.sampled_from(["chat", "vault"])
ACTORS = st.none() | st.none() | SLOTS


def replayed(events):
    """A group's state, from its events alone."""
    state = {"members": {}, "roles": {}, "counters": {}, "overrides": set(), "deleted": False}
    for event in events:
        members, roles, member_id = state["members"], state["roles"], event.get("memberId")
        held = members.get(member_id, {}).get("roles", set())
        match event["type"].split("."):
            case ["group", "created" | "updated"]:
                group = event["group"]
                state |= {
                    "owner": group["ownerUserId"],
                    "parent": group["parentGroupId"],
                    "deleted": bool(group["softDeletedAt"]),
                }
            case ["group", "deleted"]:
                state["deleted"] = True
            case ["group", "counters", _]:
                state["counters"] = event["counters"]
            case ["member", "joined"]:
                members[member_id] = {"status": "active", "roles": set(event["member"]["roles"])}
            case ["member", "left" | "banned" | "unbanned" as verb]:
                status = event["reason"] if verb == "left" else {"banned": "banned", "unbanned": "left"}[verb]
                members[member_id] = {"status": status, "roles": held}
            case ["role", "changed"]:
                members[member_id]["roles"] = held - set(event["removed"]) | set(event["added"])
            case ["role", "created"]:
                roles[event["role"]["id"]] = set(event["role"]["permissions"])
            case ["role", "deleted"]:
                del roles[event["roleId"]]
            case ["permission", "granted" | "revoked"]:
                roles[event["roleId"]] ^= {event["permission"]}
            case ["permission", "override", verb]:
                state["overrides"] -= {(member_id, event["override"]["permission"])}
                state["overrides"] |= (
                    {(member_id, event["override"]["permission"])} if verb == "set" else set()
                )
    return state


def stored(group):
    members = list(group.members.with_role_ids())
    return {
        "members": {
            member.id: {"status": member.status, "roles": set(member.role_ids)} for member in members
        },
        "roles": {role.id: set(role.permissions) for role in group.roles.prefetch_related("grants")},
        "counters": counters_of(group),
        "overrides": set(
            group.members.filter(overrides__isnull=False).values_list("id", "overrides__permission")
        ),
        "deleted": group.soft_deleted_at is not None,
        "owner": group.owner_user_id,
        "parent": group.parent_id,
    }


def replayed_pairs(events):
    """Friend requests, friendships and blocks, from the game's events alone."""
    asks, friends, blocks = set(), set(), set()
    for event in events:
        pair = tuple(value for name, value in event.items() if name.endswith("JunjoUserId"))
        both_ways = {pair, pair[::-1]}
        match event["type"].removeprefix("friend."):
            case "request.sent":
                asks.add(pair)
            case "request.declined" | "request.cancelled":
                asks.remove(pair)
            case "request.accepted":
                asks, friends = asks - both_ways, friends | both_ways
            case "removed":
                friends -= both_ways
            case "blocked":
                asks, friends, blocks = asks - both_ways, friends - both_ways, blocks | {pair}
            case "unblocked":
                blocks.remove(pair)
    return [asks, friends, blocks]


def stored_pairs():
    return [
        set(pairs.objects.values_list("player__user_id", "other__user_id"))
        for pairs in (FriendRequest, Friendship, Block)
    ]


class Game(RuleBasedStateMachine):
    succeeded = set()

    def __init__(self, travel):
        super().__init__()
        self.travel, self.transaction = travel, transaction.atomic()
        self.transaction.__enter__()
        self.states = {}
        self.api, self.names = new_game(), map("person-{:04}".format, count())
        self.players, self.keys = [next(self.names) for _ in range(4)], count()
        self.api.post("/v1/webhooks", {"url": "https://example.com", "events": ["*"]}).ok()
        set_policy(self.api, owned=True, roles=ROLES[::4], maxGroupsPerPlayer=2, disbandWhenEmpty=True)
        self.groups = [
            self.api.group(acceptsRequests=True, creatorUserId=player) for player in self.players[:3]
        ]
        self.api.member(self.groups[0], self.players[3])
        # Chance alone seldom brings either about.
        self.befriend(0, 1, "accept")
        self.grant(None, 0, 0, "POST", "vault", timed=True)

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    def send(self, name, actor, method, path, body=None):
        client = self.api if actor is None else self.api.acting_as(self.players[actor])
        response = client.request(
            method, f"/v1/{path}", body, headers={"idempotency-key": str(next(self.keys))}
        )
        assert response.status < 500
        if response.status < 300:
            self.succeeded.add(name)
            return response.body or True
        return None

    def member(self, group, slot):
        return f"groups/{self.groups[group]}/members/{self.players[slot]}"

    @rule(
        actor=ACTORS,
        group=GROUPS,
        slot=SLOTS,
        verb=st.sampled_from(["join", "members", "leave"]),
        switch=st.booleans(),
    )
    def come_or_go(self, actor, group, slot, verb, switch):
        self.send(
            verb,
            actor,
            "POST",
            f"groups/{self.groups[group]}/{verb}",
            {"userId": self.players[slot], "leaveOthers": switch},
        )

    @rule(actor=ACTORS, group=GROUPS, slot=SLOTS, then=st.sampled_from(["", "/accept", "/decline"]))
    def invite(self, actor, group, slot, then):
        who = self.players[slot]
        if (
            made := self.send(
                "invite", actor, "POST", f"groups/{self.groups[group]}/invitations", {"targetUserId": who}
            )
        ) and then:
            self.send(then, slot, "POST", f"invitations/{made['code']}{then}")

    @rule(actor=ACTORS, group=GROUPS, slot=SLOTS, then=st.sampled_from(["", "approve", "reject", "withdraw"]))
    def ask(self, actor, group, slot, then):
        path = f"groups/{self.groups[group]}/join-requests"
        if (made := self.send("ask", slot, "POST", path, {"message": f"I am {self.players[slot]}"})) and then:
            self.send(then, actor, "POST", f"{path}/{made['id']}/{then}")

    @rule(
        actor=ACTORS, group=GROUPS, slot=SLOTS, call=st.sampled_from(["POST kick", "POST ban", "DELETE ban"])
    )
    def moderate(self, actor, group, slot, call):
        method, part = call.split()
        self.send(
            call,
            actor,
            method,
            f"{self.member(group, slot)}/{part}",
            {"reason": f"{self.players[slot]} was rude"},
        )

    @rule(slot=SLOTS, by=SLOTS, method=st.sampled_from(["POST", "DELETE"]), remove=st.booleans())
    def ban_from_game(self, slot, by, method, remove):
        body = {"actorUserId": self.players[by]}
        if method == "POST":
            self.send(
                "game ban",
                None,
                method,
                "bans",
                body | {"userId": self.players[slot], "removeFromGroups": remove},
            )
        else:
            self.send("game unban", None, method, f"bans/{self.players[slot]}", body)

    @rule(
        actor=ACTORS,
        group=GROUPS,
        slot=SLOTS,
        method=st.sampled_from(["POST", "DELETE"]),
        key=KEYS,
        timed=st.booleans(),
    )
    def grant(self, actor, group, slot, method, key, timed):
        body = {
            "grant": key == "vault",
            "permission": key,
            "expiresAt": from_now(minutes=5) if timed else None,
        }
        self.send("override", actor, method, f"{self.member(group, slot)}/permissions/{key}", body)
        for role in Group.objects.get(id=self.groups[group]).roles.ranked().reverse()[:1]:
            self.send("assign", actor, method, f"{self.member(group, slot)}/roles/{role.id}", body)
            self.send(
                "key", actor, method, f"roles/{role.id}/permissions" + f"/{key}" * (method == "DELETE"), body
            )
            self.send("role", actor, "DELETE", f"roles/{role.id}")

    @rule(actor=ACTORS, group=GROUPS, other=GROUPS, slot=SLOTS)
    def arrange(self, actor, group, other, slot):
        path = f"groups/{self.groups[group]}"
        self.send("owner", actor, "PUT", f"{path}/owner", {"userId": self.players[slot]})
        self.send("parent", actor, "PUT", f"{path}/parent", {"parentGroupId": self.groups[other]})
        self.send(
            "ally",
            actor,
            "PUT",
            f"{path}/relationships/{self.groups[other]}",
            {"type": "ally", "mutual": True},
        )
        self.send("counters", actor, "POST", f"{path}/counters", {"add": {"xp": slot - 1}})
        self.send(
            "notes", actor, "PATCH", self.member(group, slot), {"metadata": {"alias": self.players[slot]}}
        )

    @rule(slot=SLOTS, step=st.integers(1, 3), then=st.sampled_from(["", "accept", "decline", "cancel"]))
    def befriend(self, slot, step, then):
        own, other = f"users/{self.players[slot]}", self.players[(slot + step) % 4]
        made = self.send(
            "friend request", slot, "POST", f"{own}/friend-requests", {"targetJunjoUserId": other}
        )
        if made and then:
            method, part = ("DELETE", "") if then == "cancel" else ("POST", f"/{then}")
            self.send(f"friend {then}", None, method, f"friend-requests/{made['request']['id']}{part}")
        if tag := self.send("tag", slot, "POST", f"{own}/friend-tags", {"name": "Raid"}):
            self.send("tagging", slot, "PUT", f"{own}/friends/{other}/tags", {"tagIds": [tag["id"]]})

    @rule(slot=SLOTS, step=st.integers(1, 3), verb=st.sampled_from(["unfriend", "block", "unblock"]))
    def fall_out(self, slot, step, verb):
        own, other = f"users/{self.players[slot]}", self.players[(slot + step) % 4]
        if verb == "unfriend":
            self.send(verb, slot, "DELETE", f"{own}/friends/{other}")
        elif (
            self.send("block", slot, "POST", f"{own}/blocks", {"targetJunjoUserId": other})
            and verb != "block"
        ):
            self.send(verb, slot, "DELETE", f"{own}/blocks/{other}")

    @rule(actor=ACTORS, group=GROUPS, verb=st.sampled_from(["delete", "restore", "restore", "hard delete"]))
    def delete_or_restore(self, actor, group, verb):
        method, part = {
            "delete": ("DELETE", ""),
            "restore": ("POST", "/restore"),
            "hard delete": ("DELETE", "?hard=true"),
        }[verb]
        if self.send(verb, actor, method, f"groups/{self.groups[group]}{part}") and verb == "hard delete":
            self.groups[group] = self.api.group(acceptsRequests=True)

    @rule(slot=SLOTS, by=SLOTS)
    def erase(self, slot, by):
        assert self.send(
            "erase", None, "DELETE", f"users/{self.players[slot]}?actorUserId={self.players[by]}"
        )
        erased, self.players[slot] = self.players[slot], next(self.names)
        assert tables_holding(erased) == []

    @rule()
    def wait(self):
        self.travel(to=clock.now() + 600_000 * clock.MILLISECOND)
        if has_expired_grants():
            self.succeeded.add("expiry")
        sweep_expired_grants()

    @invariant()
    def everything_agrees(self):
        for group in Group.objects.all():
            events = list(Event.objects.filter(group_id=group.id).order_by("number"))
            assert [event.number for event in events] == list(range(1, group.last_event_number + 1))
            assert replayed(event.body for event in events) == (state := stored(group))
            # The analytics' tallies take a group for unchanged until it has a new audit entry.
            assert self.states.setdefault((group.id, group.last_audit_at), state) == state
            active = list(group.members.active().values_list("user_id", flat=True))
            assert (group.member_count, group.owner_user_id in (active or [None])) == (len(active), True)
        live = list(
            Member.objects.active().in_live_groups(self.api.game_id).values_list("user_id", flat=True)
        )
        assert all(live.count(player) <= 2 for player in live)
        of_friends = Event.objects.filter(type__startswith="friend.").order_by("pk")
        assert replayed_pairs(event.body for event in of_friends) == stored_pairs()
        assert not AuditEntry.objects.filter(actor_type=None).exists()


@pytest.mark.thorough
def test_any_mix_of_writes(db, travel):
    run_state_machine_as_test(
        lambda: Game(travel), settings=settings(max_examples=10, stateful_step_count=30)
    )
    assert len(Game.succeeded) > 18
    assert Game.succeeded >= {
        "erase",
        "hard delete",
        "owner",
        "counters",
        "expiry",
        "friend request",
        "block",
    }
