import random

import pytest

from tests.support.database import count_queries

USERS, KEYS = ["ada", "bo", "cy"], ["bank", "chat", "kick", "map"]


def batch(api, questions, inherit=False):
    checks = [{"userId": user, "groupId": group, "permission": key} for user, group, key in questions]
    return api.post("/v1/permissions/check-batch", {"checks": checks, "inherit": inherit})


class World:
    """A random line of groups, built through the API and mirrored in plain Python."""

    def __init__(self, api, chance):
        self.line = [api.group() for _ in range(4)]  # Each is the parent of the one before it.
        self.active, self.overrides, self.grants = set(), {}, {}
        for child, parent in zip(self.line, [*self.line[1:], None], strict=True):
            api.put(f"/v1/groups/{child}/parent", {"parentGroupId": parent}).ok()
            self.fill(api, child, chance)
        self.deleted = chance.choice([None, *self.line[1:]])
        if self.deleted:
            api.delete(f"/v1/groups/{self.deleted}").ok()

    def fill(self, api, group, chance):
        roles = []
        for name in "abc":
            keys, priority = chance.sample(KEYS, chance.randint(0, 2)), chance.randint(-1, 1)
            roles.append((priority, api.role(group, name, *keys, priority=priority), keys))
        for user in chance.sample(USERS, 2):
            api.member(group, user)
            for priority, role, keys in chance.sample(roles, chance.randint(0, 3)):
                api.member(group, user, role)
                for key in keys:
                    self.grants.setdefault((user, group, key), []).append((priority, role))
            for key in chance.sample(KEYS, chance.randint(0, 1)):
                grant = self.overrides[user, group, key] = chance.random() < 0.5
                api.post(f"/v1/groups/{group}/members/{user}/permissions/{key}", {"grant": grant}).ok()
            if chance.random() < 0.8:
                self.active.add((user, group))
            else:
                api.post(f"/v1/groups/{group}/members/{user}/{chance.choice(['kick', 'ban'])}").ok()

    def within(self, user, group, key):
        if (user, group) not in self.active:
            return {"allowed": False, "source": "none"}
        if (user, group, key) in self.overrides:
            return {"allowed": self.overrides[user, group, key], "source": "override"}
        if (user, group, key) in self.grants:
            return {"allowed": True, "source": "role", "viaRoleId": max(self.grants[user, group, key])[1]}
        return {"allowed": False, "source": "default"}

    def expected(self, user, group, key, inherit):
        for ancestor in self.line[self.line.index(group) :] if inherit else []:
            if ancestor == self.deleted:
                break
            if (verdict := self.within(user, ancestor, key))["source"] in ("role", "override"):
                return {**verdict, "viaGroupId": ancestor}
        return self.within(user, group, key)


@pytest.mark.parametrize("seed", range(8))
def test_single_batch_and_effective_answers_all_agree_with_a_reference(api, seed):
    world = World(api, random.Random(seed))
    pairs = [(user, group) for user in USERS for group in world.line if group != world.deleted]
    questions = [(user, group, key) for user, group in pairs for key in KEYS]
    for inherit in (False, True):
        expected = [world.expected(*question, inherit) for question in questions]
        assert [api.check(*question, inherit) for question in questions] == expected
        assert batch(api, questions, inherit).ok()["results"] == expected
        for user, group in pairs:
            path = f"/v1/groups/{group}/members/{user}/effective-permissions?inherit={str(inherit).lower()}"
            verdicts = [{"permission": key, **world.expected(user, group, key, inherit)} for key in KEYS]
            decided = [verdict for verdict in verdicts if verdict["source"] in ("role", "override")]
            assert api.get(path).ok()["permissions"] == decided


def test_a_batch_names_the_first_missing_group(api, outsider, group):
    answer = batch(api, [("ada", group, "k"), ("ada", outsider.group(), "k"), ("ada", "missing", "k")])
    assert (answer.status, answer.message) == (404, "checks[1]: group not found")


@pytest.mark.parametrize("inherit", [False, True])
def test_a_check_costs_two_queries_and_so_does_a_batch_of_100(api, group, inherit):
    api.put(f"/v1/groups/{group}/parent", {"parentGroupId": api.group()}).ok()
    assert count_queries(lambda: api.check("ada", group, "k", inherit)) == 2
    for size in (2, 100):
        questions = [(f"player{number}", group, "k") for number in range(size)]
        assert count_queries(lambda: batch(api, questions, inherit).ok()) == 2  # noqa: B023
