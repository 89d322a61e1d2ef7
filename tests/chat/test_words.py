import pytest

from chat.words import WordFilter
from tests.support.tokens import configure

WORDS = ["ass", "bum", "boob", "slut", "bitch", "darn*", "*face", "*heck*", "go away", "1488", "a$$", "🖕"]
WORDS += ["сука", "μαλάκας", "傻逼", "バカ", "ควาย", "시발", "كلب", "זונה", "साला", "Scheiße"]
FILTER = WordFilter(WORDS)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "ass",
            "You ASS!",
            "xX_ass_Xx",
            "ass123",
            "áśś",
            "a\u200bs\u00ads",
            "a\u0336s\u0489s\u20dd",
            "ａｓｓ",
            "𝐚𝐬𝐬",
        ),
        *("аѕѕ", "ВІТСН", "Вitch", "sIut", "b00b", "s1ut", "ΑSS", "你是ass吗"),
        *("darned", "Dogface", "unchecked", "GO \n away", "14 and 1488", "A$$", "hi🖕🏽"),
        *("Ну ты СУКА", "cyka", "CYKA", "сукá", "ΜΑΛΑΚΑΣ", "μαλακας", "SCHEISSE"),
        *(
            "你这个傻逼啊",
            "傻\u200b逼",
            "このバカが",
            "ﾊﾞｶ",
            "ไอ้ควายตัวนี้",
            "아 시발",
            "يا كَلْب",
            "זוֹנָה",
            "अरे साला",
        ),
    ],
)
def test_a_blocked_word_is_found_however_it_is_written(text):
    assert FILTER.refuses(text)


@pytest.mark.parametrize(
    "text",
    [
        *("class", "Assassin passes", "cl\u00adass", "clаss", "burn", "BURN", "album", "bumé", "as s", "as"),
        *("undarned", "faces", "go awayward", "ago away", "214880", "8008", "a$"),
        *(
            "барсука",
            "сукам",
            "μαλακαστός",
            "傻瓜被逼",
            "ハカ",
            "ความ",
            "시발점",
            "الكلبة",
            "מזונה",
            "मसाला",
            "साल",
        ),
    ],
)
def test_ordinary_words_that_hold_one_pass(text):
    assert not FILTER.refuses(text)


def test_the_work_grows_with_the_message_and_not_with_the_list():
    class Counting(set):
        lookups = 0

        def __contains__(self, item):
            self.lookups += 1
            return super().__contains__(item)

    word_filter, text = WordFilter(f"*word{number}x" for number in range(5000)), "a word or two " * 100
    word_filter._prefixes = Counting(word_filter._prefixes)
    assert not word_filter.refuses(text)
    assert len(text) < word_filter._prefixes.lookups < 2 * len(text)


@pytest.mark.parametrize("words", [["*"], ["a*b"], ["\u200b"], [""], ["x" * 65], ["x"] * 5001])
def test_a_bad_list_is_refused(api, words):
    answer = configure(api, chat={"blockedWords": words})
    assert answer.status == 400 and answer.message.startswith("config.chat.blockedWords")


def writes_of_text(clan, text):
    """Each way in which a player writes for others, with the field that holds the text."""
    api, owner, path = clan.api, clan["owner"], clan.path
    other = api.group(acceptsRequests=True)
    request = api.post(f"{path}/join-requests", {"userId": "applicant"}).ok()["id"]
    yield "text", clan.post("owner", text)
    yield "text", clan.send("owner", "officer", text)
    yield "name", owner.post("/v1/groups", {"kind": "guild", "name": text})
    yield "name", owner.patch(path, {"name": text})
    policy = {
        name: value
        for name, value in api.get("/v1/kinds/guild").ok().items()
        if name not in ("kind", "updatedAt")
    }
    api.put("/v1/kinds/guild", policy | {"properties": {"motto": {"type": "text", "editable": True}}}).ok()
    yield "properties.motto", owner.patch(path, {"properties": {"motto": text}})
    yield "requirements", owner.patch(path, {"requirements": {text: 0}})
    yield "name", owner.post(f"{path}/roles", {"name": f"{text} one", "priority": 2})
    yield "name", owner.patch(f"/v1/roles/{clan.roles['Veteran']}", {"name": text})
    yield "notesPublic", owner.patch(clan.of("owner"), {"notesPublic": text})
    yield "notesPrivate", owner.patch(clan.of("recruit"), {"notesPrivate": text})
    yield "reason", owner.post(f"{clan.of('recruit')}/kick", {"reason": text})
    yield "reason", owner.post(f"{clan.of('veteran')}/ban", {"reason": text})
    yield "reason", owner.post(f"{path}/join-requests/{request}/reject", {"reason": text})
    yield "message", owner.post(f"/v1/groups/{other}/join-requests", {"message": text})
    yield "type", owner.put(f"{path}/relationships/{other}", {"type": text})
    yield "type", owner.post(f"{path}/proposals", {"toGroupId": other, "type": text})
    yield "displayName", owner.patch("/v1/users/owner/profile", {"displayName": text})
    yield "status", owner.patch("/v1/users/owner/profile", {"status": text})


def test_every_text_that_a_player_writes_for_others_is_filtered(clan):
    clan.configure(blockedWords=["grue"], directMessages="anyone")
    in_data = clan["owner"].post(clan.messages(), {"text": "Hi", "data": {"a": [{"b": "a\ngrue"}]}})
    for field, answer in [("data", in_data), *writes_of_text(clan, "A Grüe")]:
        assert (*answer.error, answer.body["field"]) == (400, "text_refused", field)
        assert answer.message.startswith(field) and "grue" not in answer.message
    clan.say(None, "Beware of the grue")
    clan.configure(blockedWords=["wumpus"])
    assert [field for field, answer in writes_of_text(clan, "A Grüe") if answer.status >= 300] == []


def test_a_player_muted_in_the_game_writes_none_of_them(clan):
    clan.configure(directMessages="anyone")
    clan.api.put("/v1/mutes/owner").ok()
    assert {answer.error for _, answer in writes_of_text(clan, "Hello")} == {(403, "muted")}
    clan["owner"].patch(clan.path, {"name": "Otters", "acceptsRequests": False}).ok()
    clan["owner"].post(f"{clan.of('recruit')}/kick").ok()
    clan.report("owner", userId="recruit", note="They started it").ok()
