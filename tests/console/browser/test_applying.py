from playwright.sync_api import expect


def test_a_policy_is_previewed_applied_and_followed(console, game):
    officer = {"name": "Officer", "priority": 5}
    game.put("/v1/kinds/guild", {"roles": [officer]}).ok()
    guilds = [game.group(kind="guild") for _ in range(3)]
    game.role(guilds[0], "Cook")
    roles = [officer | {"permissions": ["bank"]}, {"name": "Cook", "priority": 1}]
    game.put("/v1/kinds/guild", {"roles": roles[:1]}).ok()

    console.visit(f"games/{game.game_id}/policies/")
    console.open("Apply guild")
    expect(console.dialog).to_contain_text("3 of 3 groups would change")
    game.put("/v1/kinds/guild", {"roles": roles}).ok()
    console.submit()
    expect(console.dialog).to_contain_text("The policy has changed since this page was opened")
    expect(console.dialog).to_contain_text("In 1 group, another role already has a name")
    console.finish()

    expect(console.main).to_contain_text("Finished")
    expect(console.main.get_by_role("progressbar", name="3 of 3 groups")).to_have_attribute("value", "3")
    expect(console.main).to_contain_text("1 group did not get all of it")
    assert [role["key"] for role in game.get(f"/v1/groups/{guilds[1]}/roles").ok()] == ["Officer", "Cook"]
    console.follow("Back to policies")
    console.open("Apply guild")
    expect(console.dialog).to_contain_text("Nothing would change in the 3 groups")
