from itertools import pairwise

from tests.support.database import events_of


def set_parent(api, group, parent):
    return api.put(f"/v1/groups/{group}/parent", {"parentGroupId": parent})


def test_a_cycle_is_refused_at_any_depth(api):
    line = [api.group() for _ in range(105)]
    for parent, child in pairwise(line):
        set_parent(api, child, parent).ok()
    assert set_parent(api, line[0], line[0]).error == (400, "parent_cycle")
    assert set_parent(api, line[0], line[-1]).error == (400, "parent_cycle")


def test_a_cycle_through_a_deleted_group_is_refused_since_it_may_be_restored(api):
    top, middle, bottom = api.group(), api.group(), api.group()
    set_parent(api, middle, top).ok()
    set_parent(api, bottom, middle).ok()
    api.delete(f"/v1/groups/{middle}").ok()
    assert set_parent(api, top, bottom).error == (400, "parent_cycle")
    assert api.get(f"/v1/groups/{top}/children").ok() == []


def test_a_parent_must_be_of_the_same_game(api, outsider, group):
    assert set_parent(api, group, outsider.group()).error == (404, "not_found")


def test_each_direction_of_a_relationship_is_recorded_in_its_own_group(api):
    ours, theirs = api.group(), api.group()
    path = f"/v1/groups/{ours}/relationships/{theirs}"
    first = api.put(path, {"type": "ally"}).ok()
    assert api.put(path, {"type": "ally", "mutual": True}).ok() == first
    api.put(path, {"type": "rival"}).ok()
    api.delete(f"{path}?mutual=true").ok()

    def types_told(group):
        return [event["relationship"] and event["relationship"]["type"] for event in events_of(group)]

    assert (types_told(ours), types_told(theirs)) == (["ally", "rival", None], ["ally", None])
    assert api.audit(ours)[2]["payload"]["before"] == {"type": "ally"}


def test_a_relationship_is_one_direction_of_one_pair(api):
    ours, ally, rival = api.group(), api.group(), api.group()
    path = "/v1/groups/{}/relationships/{}".format
    api.put(path(ours, ally), {"type": "ally"}).ok()
    api.put(path(ours, rival), {"type": "rival", "mutual": True}).ok()
    api.delete(path(ours, rival)).ok()
    pairs = (ours, ally), (ours, rival), (rival, ours)
    assert [api.get(path(*pair)).body.get("type") for pair in pairs] == ["ally", None, "rival"]
    assert api.put(path(ours, ours), {"type": "ally"}).status == api.delete(path(ours, ours)).status == 400


def test_incoming_relationships_are_listed_a_part_at_a_time(api, monkeypatch):
    monkeypatch.setattr("groups.api.relationships.MAX_INCOMING_LISTED", 2)
    group, others = api.group(), sorted(api.group() for _ in range(3))
    for other in others:
        api.put(f"/v1/groups/{other}/relationships/{group}", {"type": "rival", "mutual": True}).ok()

    def listed(query, side):
        return [item[side] for item in api.get(f"/v1/groups/{group}/relationships?{query}").ok()]

    assert listed("direction=in", "groupAId") == others[:2]
    assert listed(f"direction=in&after={others[1]}", "groupAId") == others[2:]
    assert listed("direction=out", "groupBId") == others
