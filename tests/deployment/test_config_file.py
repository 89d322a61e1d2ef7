"""`exportconfig` and `applyconfig`."""

import random
import re

import pytest

from audit.models import Operation
from deployment.config_file import ConfigFileError, apply_config, export_config
from deployment.config_file.reading import Document
from deployment.config_file.writing import write_yaml
from events.models import WebhookEndpoint
from games.models import Game
from junjo import clock
from players.models import SignInProvider
from tests.support.games import new_game
from tests.support.servers import ROOT

MANUAL = re.search(r"```yaml\n(.*?)```", (ROOT / "docs" / "live-changes.md").read_text(), re.DOTALL)[1]
SECRETS = {
    "SIGN_IN_OUR_ID_SECRET": "a provider's secret: 32 characters #1",
    "WEBHOOK_1_SECRET": "a webhook's ${secret}",
    "WEBHOOK_2_URL": "https://discord.example/api/webhooks/1/hush",
}


@pytest.fixture
def game(api):
    return Game.objects.get(id=api.game_id)


@pytest.fixture
def furnished(api, admin, game):
    roles = [{"name": "no", "priority": 1, "color": "#ff0000", "permissions": ["8:00", "${x}", "Ærø"]}]
    api.put("/v1/kinds/on", {"roles": roles, "clients": {}, "channels": {"hall": {"write": "chat"}}}).ok()
    api.put("/v1/counters/xp", {"resets": "week", "timeZone": "Asia/Tokyo"}).ok()
    ours = {"issuer": "us", "audience": None, "secret": SECRETS["SIGN_IN_OUR_ID_SECRET"]}
    ours |= {"userIdPrefix": "us:", "requiredClaims": {"v": 1.5, "ok": True, "n": "1"}}
    config = {"signIn": {"our-id": ours, "guests": {"guests": True}}, "chat": {"blockedWords": ["off"]}}
    admin.patch(f"/v1/admin/games/{game.id}/config", {"config": config, "networkId": "007"}).ok()
    api.post("/v1/webhooks", {"url": "https://example.com/a", "secret": SECRETS["WEBHOOK_1_SECRET"]}).ok()
    chat = api.post("/v1/webhooks", {"url": SECRETS["WEBHOOK_2_URL"], "format": "discord"}).ok()
    api.patch(f"/v1/webhooks/{chat['id']}", {"disabled": True}).ok()
    return export_config(game)


def test_an_export_makes_an_empty_game_the_same_and_shows_no_secret(furnished):
    other = Game.objects.get(id=new_game().game_id)
    empty = export_config(other)
    rehearsed = apply_config(other, furnished, variables=SECRETS, dry_run=True)
    assert export_config(other) == empty

    assert apply_config(other, furnished, variables=SECRETS) == rehearsed
    assert export_config(other) == furnished
    assert SignInProvider.objects.get(game=other, name="our-id").secret == SECRETS["SIGN_IN_OUR_ID_SECRET"]
    assert WebhookEndpoint.objects.get(game=other, format="junjo").secret == SECRETS["WEBHOOK_1_SECRET"]
    entry = Operation.objects.get(action="game.configure")
    assert "policies.on" in entry.details["changed"]
    told = furnished + str(rehearsed) + str(entry.details)
    assert not [secret for secret in ("hush", "a webhook", "a provider") if secret in told]


def test_applying_what_is_there_writes_nothing_and_needs_no_stored_secret(api, game, furnished):
    policy = api.get("/v1/kinds/on").ok()
    changes, notes = apply_config(
        game, furnished, variables={"WEBHOOK_2_URL": SECRETS["WEBHOOK_2_URL"]}, prune=True
    )
    assert (changes, len(notes)) == ([], 2)
    assert not Operation.objects.filter(action="game.configure").exists()
    apply_config(game, furnished.replace("week", "day"), variables=SECRETS)
    assert api.get("/v1/kinds/on").ok() == policy


def test_the_difference_names_each_value(api, game, furnished):
    api.group(kind="on")
    edited = furnished.replace("priority: 1", "priority: 2").replace("Ærø", "bank").replace("week", "day")
    changes, notes = apply_config(game, edited, variables=SECRETS | {"WEBHOOK_1_SECRET": "x" * 16})
    assert changes == [
        "~ policies.on.roles[no].priority: 1 -> 2",
        '- policies.on.roles[no].permissions: "Ærø"',
        '+ policies.on.roles[no].permissions: "bank"',
        '~ counters.xp.resets: "week" -> "day"',
        "~ webhooks[https://example.com/a].secret: replaced",
    ]
    assert notes == ["Existing groups of the kind on keep their roles until you apply its policy."]


def test_a_token_in_a_url_is_shown_neither_in_the_difference_nor_in_an_export(game):
    hooks = "webhooks:\n- url: https://example.com/${A}\n- url: https://example.com/in/${B}/x"
    changes, _ = apply_config(game, hooks, variables={"A": "hush-hush", "B": "quiet0" * 4})
    assert len(changes) == 2
    assert "hush" not in str(changes)
    assert "quiet" not in str(changes) + export_config(game)


def test_only_pruning_removes_what_the_file_lacks(game, furnished):
    assert apply_config(game, "config: {signIn: {guests: {guests: true}}}").changes == []
    assert apply_config(game, "config: {signIn: {guests: {guests: true}}}", prune=True).changes == [
        "- policies.on",
        "- counters.xp",
        "- config.signIn.our-id",
        "- webhooks[https://example.com/a]",
        "- webhooks[https://discord.example/...]",
    ]


def test_an_endpoint_that_its_failures_disabled_is_left_so(game, furnished):
    WebhookEndpoint.objects.filter(format="junjo").update(disabled_at=clock.now(), disabled_by_failures=True)
    assert export_config(game) == furnished
    apply_config(game, furnished.replace("week", "day"), variables=SECRETS)
    assert WebhookEndpoint.objects.get(format="junjo").disabled_by_failures


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_the_manuals_file_works_as_windows_saves_it(api, game, encoding):
    apply_config(game, MANUAL.replace("\n", "\r\n").encode(encoding), variables=SECRETS)
    assert [role["color"] for role in api.get("/v1/kinds/guild").ok()["roles"]] == ["#f59e0b", None]
    assert apply_config(game, MANUAL, variables=SECRETS).changes == []


def test_aliases_and_merges_work(api, game):
    base = "policies:\n  a: &base {owned: true, maxMembers: 5}\n"
    apply_config(game, base + "  b: {max_members: 6, owned: true}\n  c:\n    maxMembers: 7\n    <<: *base")
    assert [(each["owned"], each["maxMembers"]) for each in api.get("/v1/kinds").ok()["items"]] == [
        (True, most) for most in (5, 6, 7)
    ]


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))
# A text in the manual's file, what is typed instead, and a part of the error.
SLIPS = [
    ("owned: true", "owned: no", "ambiguous"),
    ("owned: true", "owend: true", "policies.guild.owend: is not a known field"),
    ("owned: true", "max_members: 0", "maxMembers: must be an integer"),
    ("owned: true", "rejoinCooldown: 8:00", "repeated"),
    ("8h", "8:00", "ambiguous"),
    ("8h", "8", "put it in quotes"),
    ("8h", "!!python/name:os.system x", "has a tag"),
    ("8h", "&loop [*loop]", "contains itself"),
    ("8h", "[" * 2000, "nested too deeply"),
    ("8h", '"\\UFFFFFFFF"', "no character"),
    ("8h", "${COOLDOWN}", "COOLDOWN is not set"),
    ("8h", "${COOL-DOWN}", "a variable is written"),
    ("8h", "8\0h", "control character"),
    ("priority: 1\n", "priority: 010\n", "ambiguous"),
    ("priority: 1\n", "priority: 101\n", "above it"),
    ("default: true", "color: #ff0000", "has no value"),
    ("name: Member", "name: Member #1", "cut off"),
    ("name: Member", "name: “Member”", "curly"),
    ("name: Member", 'name: "\\ud800"', "roles[1].name"),
    ("[chat.post]", "[chat.post\n          bank]", "runs on"),
    ("[chat.post]", "chat.post, bank", "must be a list"),
    ("    owned", "\towned", "tab"),
    ("owned: true", "owned:\xa0true", "no-break"),
    ("policies:", "```yaml\npolicies:", "Markdown"),
    ("  trophies", "\xa0\xa0trophies", "no-break"),
    ("Europe/Berlin", "Berlin", "IANA"),
    ("{guests: true}", "{guests: true, issuer: us}", "cannot be given for guests"),
    ("counters:", "counter:", "not one of the sections"),
    ("https://game.example.com", "ftp://game.example.com", "must be a valid"),
    ("events: [member.joined]", "event: [member.joined]", "not a known field"),
    ("WEBHOOK_1_SECRET", "OTHER", "webhooks[0].secret: the environment variable OTHER is not set"),
]


def test_a_slip_is_an_error_with_its_line_and_changes_nothing(game):
    before = export_config(game)
    for right, wrong, told in SLIPS:
        with pytest.raises(ConfigFileError) as refusal:
            apply_config(game, MANUAL.replace(right, wrong), variables=SECRETS)
        line = MANUAL.count("\n", 0, MANUAL.index(right)) + 1 + (told in ("repeated", "above it"))
        assert [at for at, problem in refusal.value.problems if told in problem] == [line], refusal.value
    assert export_config(game) == before


@pytest.mark.parametrize(
    "content", ["", "# Nothing\n", "- a", "a: 1\n---\nb: 2", "policies: [a]", b"\xe9: 1", BOMB], ids=range(7)
)
def test_what_is_no_config_file_prunes_nothing(game, content):
    with pytest.raises(ConfigFileError, match=r"^line \d+: "):
        apply_config(game, content, prune=True)


def test_any_text_is_read_back_as_it_was_written():
    dice = random.Random(0)
    pieces = [*"#:-$ {}[],&*!|>'\"%@`\\\n\t\r~=?.01e“\xa0\x85\u2028\ufeff😀", "${A}", "no", "null", "<<"]
    texts = ["".join(dice.choices(pieces, k=dice.randint(0, 4))) for _ in range(1500)]
    setup = {"names": {text: text for text in texts}, "numbers": [1e-7, 1e17, -3, 2**63, 1e300, 0.5]}
    assert Document(write_yaml(setup).encode(), {}).data == setup


@pytest.mark.one_database
def test_the_commands(deployment, tmp_path):
    file = tmp_path / "game.yaml"
    file.write_text(MANUAL)
    deployment.run("createapikey", "--game", "Live")
    refused = deployment.run("applyconfig", file, "--game", "Live")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "line 22: webhooks[0].secret" in refused.stderr
    applied = deployment.run("applyconfig", file, "--game", "Live", WEBHOOK_1_SECRET="x" * 16)
    assert "~ config.chat.retentionDays: 30 -> 90\n" in applied.stdout
    assert "    rejoinCooldown: 8h\n" in deployment.run("exportconfig", "--game", "Live").stdout
