"""Agreements between groups."""

import re
from collections import Counter

import pytest

from groups.models import Proposal, Relationship
from groups.services.expiry import sweep_expired_agreements
from groups.services.proposals import forget_old_proposals
from junjo_client import Junjo
from tests.support.database import events_of
from tests.support.guilds import denial, set_policy
from tests.support.races import race
from tests.support.servers import ROOT
from tests.support.tokens import player_of

pytestmark = pytest.mark.postgresql


class Side:
    """A group, and the token of its owner."""

    def __init__(self, api, user_id, **fields):
        self.player = player_of(api, user_id)
        self.id = api.group(creatorUserId=user_id, **fields)
        self.path = f"/v1/groups/{self.id}"

    def propose(self, other, client=None, **offer):
        body = {"toGroupId": other.id, **(offer or {"type": "ally"})}
        return (client or self.player).post(f"{self.path}/proposals", body)

    def decide(self, verb, proposal):
        return self.player.post(f"/v1/proposals/{proposal['id']}/{verb}")

    def statuses(self, query=""):
        return [one["status"] for one in self.player.every(f"{self.path}/proposals?{query}", limit=2)]

    def relationships(self, query=""):
        return [
            (one["type"], one["agreed"]) for one in self.player.get(f"{self.path}/relationships?{query}").ok()
        ]

    @property
    def parent_id(self):
        return self.player.get(self.path).ok()["parentGroupId"]


def sides_of(api, *names):
    set_policy(api, owned=True, clients={})
    return [Side(api, name) for name in names]


@pytest.fixture
def sides(api):
    return sides_of(api, "ada", "bo")


def test_an_accepted_proposal_is_a_relationship_that_either_side_ends_for_both(api, sides):
    ours, theirs = sides
    first, again = ours.propose(theirs), ours.propose(theirs)
    assert (first.status, again.status, again.body) == (201, 200, first.body)
    assert [theirs.statuses("direction=in"), theirs.statuses("direction=out")] == [["pending"], []]
    assert (
        denial(ours.decide("accept", first.body))
        == denial(theirs.decide("withdraw", first.body))
        == "not_a_member"
    )
    assert theirs.decide("accept", first.body).ok() == theirs.decide("accept", first.body).ok()
    assert (
        denial(theirs.decide("decline", first.body))
        == denial(ours.decide("withdraw", first.body))
        == "proposal_closed"
    )
    assert ours.relationships() == ours.relationships("direction=in") == [("ally", True)]
    theirs.player.delete(f"{theirs.path}/relationships/{ours.id}?mutual=true").ok()
    assert ours.relationships() == theirs.relationships() == []
    steps = ["proposal.created", "proposal.accepted", "group.relationship.set", "group.relationship.cleared"]
    for side in sides:
        assert api.actions(side.id)[-4:] == steps
        assert [event["type"] for event in events_of(side.id, "*")][-4:-2] == steps[:2]


def test_changing_an_agreed_type_ends_the_other_half(sides):
    ours, theirs = sides
    theirs.decide("accept", ours.propose(theirs).ok()).ok()
    ours.player.put(f"{ours.path}/relationships/{theirs.id}", {"type": "rival"}).ok()
    assert (ours.relationships(), theirs.relationships()) == ([("rival", False)], [])


def test_an_agreement_is_gone_from_the_instant_that_it_runs_out(api, sides, travel):
    ours, theirs = sides
    proposal = ours.propose(theirs, api, type="war", lastsFor="30m", metadata={"stakes": 5}).ok()
    travel(minutes=10)
    theirs.decide("accept", proposal).ok()
    travel(minutes=29)
    assert api.get(f"{theirs.path}/relationships/{ours.id}").ok()["metadata"] == {"stakes": 5}
    travel(minutes=2)
    assert ours.relationships() == ours.relationships("direction=in") == []
    api.put(f"{ours.path}/relationships/{theirs.id}", {"type": "rival"}).ok()
    sweep_expired_agreements()
    assert list(Relationship.with_expired.values_list("type", "expires_at")) == [("rival", None)]
    for side in sides:
        (ended,) = api.audit(side.id, "actions=group.relationship.cleared")
        assert ended["payload"]["expired"] and ended["actor"]["type"] == "system"


@pytest.mark.parametrize("cause", ["week", "demotion", "game ban", "secret", "server's link", "erasure"])
def test_a_proposal_lapses(api, sides, travel, cause):
    ours, theirs = sides
    proposal = ours.propose(theirs).ok()
    {
        "week": lambda: travel(days=7),
        "demotion": lambda: api.put(f"{ours.path}/owner", {"userId": None}).ok(),
        "game ban": lambda: api.post("/v1/bans", {"userId": "ada"}).ok(),
        "secret": lambda: api.patch(ours.path, {"visibility": "secret"}).ok(),
        "server's link": lambda: api.put(f"{theirs.path}/relationships/{ours.id}", {"type": "rival"}).ok(),
        "erasure": lambda: api.delete("/v1/users/ada").ok(),
    }[cause]()
    assert api.every(f"{theirs.path}/proposals?status=pending") == []
    assert len(api.every(f"{theirs.path}/proposals?status=lapsed")) == (cause != "erasure")
    accepted = api.post(f"/v1/proposals/{proposal['id']}/accept")
    assert denial(accepted) == ("not_found" if cause == "erasure" else "proposal_closed")


def test_a_proposal_that_was_found_closed_stays_so(api, sides):
    ours, theirs = sides
    proposal = ours.propose(theirs).ok()
    for owner in (None, "ada"):
        api.put(f"{ours.path}/owner", {"userId": owner}).ok()
        assert denial(theirs.decide("accept", proposal)) == "proposal_closed"
    assert ours.statuses() == ["lapsed"]


def test_a_token_cannot_end_the_servers_half_of_an_agreement(api, sides):
    ours, theirs = sides
    theirs.decide("accept", ours.propose(theirs).ok()).ok()
    api.put(f"{theirs.path}/relationships/{ours.id}", {"type": "ally"}).ok()
    half = f"{ours.path}/relationships/{theirs.id}"
    assert denial(ours.player.delete(half)) == denial(ours.player.put(half, {"type": "war"})) == "server_only"
    assert theirs.relationships() == [("ally", True)]


def test_players_wait_a_day_after_a_refusal_and_have_twenty_pending(api, sides, travel):
    ours, theirs = sides
    theirs.decide("decline", ours.propose(theirs).ok()).ok()
    assert ours.propose(theirs, type="war").body["retryAt"]
    assert ours.propose(theirs, api).status == 201
    travel(hours=24)
    ada = api.acting_as("ada")
    made = [ours.propose(theirs, ada, type=f"pact {number}") for number in range(21)]
    assert Counter(map(denial, made)) == {None: 20, "limit_reached": 1}
    travel(days=38)
    forget_old_proposals()
    assert not Proposal.objects.exists()


def test_what_a_token_cannot_propose(api, sides):
    ours, theirs = sides
    secret = Side(api, "cy", visibility="secret")
    assert (
        denial(secret.propose(ours))
        == denial(ours.propose(theirs, type="ally", metadata={}))
        == "server_only"
    )
    assert ours.propose(secret).status == 404
    for offer in ({"lastsFor": "1d"}, {"type": "ally", "link": "child"}, {"link": "child", "lastsFor": "1d"}):
        assert ours.propose(theirs, **offer).status == 400
    assert ours.propose(ours).status == 400
    hidden = secret.propose(ours, api).ok()
    assert ours.statuses() == [] and ours.decide("accept", hidden).status == 404
    assert secret.id not in str(ours.player.audit(ours.id))


def test_a_link_takes_the_owners_and_the_parent_may_expel(api, sides):
    ours, theirs = sides
    api.member(theirs.id, "di", api.role(theirs.id, "Envoy", "junjo.edit"))
    proposal = ours.propose(theirs, link="child").ok()
    assert denial(player_of(api, "di").post(f"/v1/proposals/{proposal['id']}/accept")) == "owner_only"
    theirs.decide("accept", proposal).ok()
    assert theirs.parent_id == ours.id
    assert denial(ours.propose(theirs, link="parent")) == "parent_cycle"
    assert denial(player_of(api, "di").put(f"{theirs.path}/parent", {"parentGroupId": None})) == "owner_only"
    ours.player.put(f"{theirs.path}/parent", {"parentGroupId": None}).ok()
    assert theirs.parent_id is None


def test_a_deleted_groups_proposals_wait_for_its_restoring_and_go_with_it(api, sides):
    ours, theirs = sides
    proposal = ours.propose(theirs).ok()
    api.delete(ours.path).ok()
    assert theirs.statuses() == [] and theirs.decide("accept", proposal).status == 404
    api.post(f"{ours.path}/restore").ok()
    theirs.decide("accept", proposal).ok()
    api.delete(f"{ours.path}?hard=true").ok()
    assert theirs.statuses() == theirs.relationships() == []


@pytest.mark.parametrize("path", ["/v1/users/cy", "{group}?hard=true"])
def test_a_list_goes_on_from_a_proposal_that_has_gone(api, path):
    ours, earlier, later = sides_of(api, "ada", "bo", "cy")
    kept, gone = earlier.propose(ours).ok(), later.propose(ours).ok()
    api.delete(path.format(group=later.path)).ok()
    assert ours.player.get(f"{ours.path}/proposals?cursor={gone['id']}").ok()["items"] == [kept]


def test_crossing_proposals_end_in_one_agreement(server):
    api = server.new_game()
    for turn in range(4):
        ours, theirs = sides_of(api, f"a{turn}", f"b{turn}")
        offers = [(theirs, ours.propose(theirs).ok()), (ours, theirs.propose(ours).ok())]
        answers = race(lambda offer: offer[0].decide("accept", offer[1]), offers)
        assert Counter(map(denial, answers)) == {None: 1, "proposal_closed": 1}
        assert api.actions(ours.id).count("group.relationship.set") == 1


def test_accepting_cannot_make_a_cycle(server):
    api = server.new_game()
    for turn in range(3):
        ring = sides_of(api, *(f"{name}{turn}" for name in "abc"))
        offers = [
            (above, below.propose(above, link="parent").ok())
            for below, above in zip(ring, ring[1:] + ring[:1], strict=True)
        ]
        answers = race(lambda offer: offer[0].decide("accept", offer[1]), offers)
        assert Counter(map(denial, answers)) == {None: 2, "parent_cycle": 1}


def test_the_manuals_war_runs(server):
    api = server.new_game()
    otters, voles = sides_of(api, "ada", "bo")
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "agreements.md").read_text(), re.DOTALL)
    with Junjo(api.token, server.url) as junjo:
        exec(example, {"junjo": junjo, "otters": otters.id, "voles": voles.id})
    assert voles.relationships() == [("war", True)]
