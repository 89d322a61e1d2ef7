"""Finding groups by a part of their name, before and after the index has them."""

import random
from datetime import timedelta
from importlib import import_module
from urllib.parse import urlencode

import pytest
from django.apps import apps
from django.db import connection

from games.models import Player
from groups.models import Group, Member, NameIndexEntry
from groups.queries.search import NameSearch, newest_named
from groups.services.search import has_unindexed_names, index_names
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.names.folding import fold
from tests.support.guilds import set_policy


def found(api, text, **query):
    names, cursor = [], ""
    while cursor is not None:
        page = api.get("/v1/groups?" + urlencode({"q": text, "cursor": cursor, **query})).ok()
        names, cursor = names + [group["name"] for group in page["items"]], page["nextCursor"]
    return names


def test_case_and_accents_are_ignored(api, admin):
    searches = {
        "KIZIL KURTLAR": ["kızıl", "kizil"],
        "Işık İzcileri": ["ISIK IZ", "işık i"],
        "Équipe": ["equipe", "E\u0301QU"],
        "Łódź Straße": ["lodz strasse"],
        "Đội Rồng": ["doi rong"],
        "Ёжики": ["ежик"],
        "ΟΔΥΣΣΕΥΣ": ["οδυσσεύς"],
        "Ragnar’s Søns": ["ragnar's sons"],
        "الذِّئَاب": ["الذئاب"],
        "붉은 여우": ["여우", "붉"],
        "ﾄﾞﾗｺﾞﾝ": ["ドラゴン"],
        "100%_": ["%", "_"],
    }
    for name in searches:
        api.group(name=name)
    for _ in ("waiting", "indexed"):
        for name, texts in searches.items():
            assert [found(api, text) for text in texts] == [[name]] * len(texts)
        assert found(api, "トラ") == found(api, "\u200b") == found(api, "부") == []
        index_names()
    assert admin.get(f"/v1/admin/games/{api.game_id}/groups?q=equipe").ok()["total"] == 1


def test_a_rename_or_deletion_shows_at_once(api, outsider):
    outsider.group(name="Iron Wolves")
    path = f"/v1/groups/{api.group(name='Copper Foxes')}"
    index_names()
    api.patch(path, {"name": "Iron Wolves"}).ok()
    assert has_unindexed_names()
    for _ in ("waiting", "indexed"):
        assert (found(api, "fox"), found(api, "wol")) == ([], ["Iron Wolves"])
        index_names()
    assert not has_unindexed_names()
    assert not NameIndexEntry.objects.filter(folded_name="copper foxes").exists()
    api.delete(path).ok()
    assert found(api, "wol") == []
    api.delete(f"{path}?hard=true").ok()
    assert not NameIndexEntry.objects.exclude(group__game_id=outsider.game_id).exists()


def add_groups(api, names, chance):
    """Many share their time, so that ids decide the order."""
    start = clock.now()
    for name in names:
        at = start + timedelta(milliseconds=chance.randrange(20))
        yield Group(
            game_id=api.game_id, kind=chance.choice("ab"), name=name, folded_name=fold(name),
            visibility=chance.choice(["public", "secret"]), created_at=at, updated_at=at,
        )  # fmt: skip


def test_the_index_finds_what_reading_every_name_finds(api):
    chance = random.Random(7)
    names = ["".join(chance.choices("abÉ 龍", k=chance.choice([1, 3, 8, 100]))) for _ in range(120)]
    Group.objects.bulk_create(add_groups(api, names[:100], chance))
    index_names()
    Group.objects.bulk_create(add_groups(api, names[100:], chance))
    newest = list(Group.objects.order_by("-created_at", "-id"))
    for name in chance.sample(names, 12):
        start = chance.randrange(len(name))
        text = name[start : start + chance.choice([1, 2, 3, 5, 30])]
        wanted = [group for group in newest if fold(text) in group.folded_name]
        assert found(api, text, limit=17) == [group.name for group in wanted]
        assert found(api, text, limit=7, kind="a", viewer="ada") == [
            group.name for group in wanted if (group.kind, group.visibility) == ("a", "public")
        ]


def test_one_prepared_statement_serves_every_text(api):
    for name in ("Copper Foxes", "Iron Foxes", "龍"):
        api.group(name=name)
    index_names()
    search = NameSearch(*map(Param, NameSearch._fields))
    groups = newest_named(Group.objects.filter(game_id=search.game_id), search, count=Param("count"))
    statement = Prepared(groups.order_by("name"))

    def names(text, count):
        return [
            group.name for group in statement.all(**NameSearch.of(api.game_id, text)._asdict(), count=count)
        ]

    assert names("FOXES", 5) == names("o", 5) == ["Copper Foxes", "Iron Foxes"]
    assert (names("fox", 1), names("龍", 5)) == (["Iron Foxes"], ["龍"])


@pytest.mark.skipif(connection.vendor != "sqlite", reason="SQLite counts the steps that it takes")
def test_the_work_does_not_grow_with_the_game(api, monkeypatch):
    monkeypatch.setattr("groups.services.search.SAMPLE_ONE_IN", 4)
    chance = random.Random(7)

    def steps_among(numbers):
        Group.objects.bulk_create(add_groups(api, [f"Guild {number}" for number in numbers], chance))
        index_names()
        steps = []
        connection.connection.set_progress_handler(lambda: steps.append(1), 20)
        for text in ("guild", "g", "guild 1017", "wolves"):
            api.get("/v1/groups?limit=10&kind=a&" + urlencode({"q": text})).ok()
        connection.connection.set_progress_handler(None, 0)
        return len(steps)

    assert steps_among(range(1000, 1150)) * 1.5 > steps_among(range(2000, 3200))


def test_the_migration_folds_what_the_release_stored(api, monkeypatch):
    monkeypatch.setattr("junjo.db.backfill.BATCH_SIZE", 2)
    for name in ("Copper Foxes", "Other", "Équipe"):
        api.group(name=name, kind="guild", creatorUserId="Zoë")
    Group.objects.update(scripts=None, skeleton=None, folded_skeleton=None)
    Group.objects.filter(name="Équipe").update(folded_name="équipe")
    for model in (Player, Member):
        model.objects.update(folded_user_id="zoë")

    for operation in import_module("groups.migrations.0006_fold_names_again").Migration.operations:
        operation.code(apps, None)

    assert found(api, "equipe") == ["Équipe"]
    assert (Member.objects.search("ZOE").count(), Player.objects.get().folded_user_id) == (3, "zoe")
    set_policy(api, uniqueNames=True)
    assert api.post("/v1/groups", {"kind": "guild", "name": "Cоpper Foxes"}).body["code"] == "name_taken"
