from playwright.sync_api import expect


def test_a_designer_shapes_a_clan_from_a_preset(console, game):
    def row(name):
        return console.dialog.get_by_role("group", name=name, exact=True)

    def click(name, within=console.dialog):
        within.get_by_role("button", name=name).click()

    console.visit(f"games/{game.game_id}/policies/")
    console.open("New policy")
    click("Mobile clan")
    console.fill(console.dialog, {"Game clients": "Can see and join them"})
    console.finish()
    before = game.get("/v1/kinds/clan").ok()
    console.do("Edit clan")
    assert game.get("/v1/kinds/clan").ok() == before

    game.group(kind="clan", name="Minks", creatorUserId="ada")
    console.open("Edit clan")
    console.fill(row("Rank 3"), {"Name": "Veteran"})
    click("Add a rank")
    console.fill(row("Rank 5"), {"Name": "Banker"})
    click("Move up", row("Rank 5"))
    console.fill(console.dialog, {"A permission of your game's own": "kick"})
    click("Add to the grid")
    expect(console.dialog).to_contain_text("Junjo goes by “Can kick”")
    console.fill(console.dialog, {"Banker: kick": True, "Banker: Can ban": True, "Veteran: Can kick": False})
    click("Add a channel")
    console.fill(row("Channel 2"), {"Name": "council", "Who can read": "Ranks with “Can ban”"})
    console.fill(row("Property 2"), {"Choices, one on each line": "de\nen\n"})
    console.fill(row("Rank 4"), {"The founder gets it": True, "Newcomers get it": True})
    console.refused({}, "Banker (for newcomers)")
    console.fill(row("Rank 1"), {"The founder gets it": True})
    console.finish()
    expect(console.main).to_contain_text("Apply the policy for clan to existing groups?")

    policy = game.get("/v1/kinds/clan").ok()
    assert [
        (role["name"], role["key"], role["permissions"], role["default"]) for role in policy["roles"][2:]
    ] == [
        ("Veteran", "Elder", ["junjo.invite"], False),
        ("Banker", "Banker", ["junjo.ban", "kick"], True),
        ("Member", "Member", [], False),
    ]
    assert policy["channels"] == {"general": {}, "council": {"read": "junjo.ban"}}
    assert (policy["properties"]["lang"]["choices"], policy["clients"]) == (["de", "en"], {"create": False})
