"""Rosters whose headings, totals and numbers are not in English."""

import pytest

from groups.roster import read_roster
from junjo.errors import Invalid

STEAM = ["76561198000000001", "76561198000000002"]


def read(*lines):
    """The ids, and each row error's line with its reason."""
    roster = read_roster("\r\n".join(lines).encode())
    return [user_id for _, user_id in roster.entries], dict(roster.errors)


@pytest.mark.parametrize(
    "heading",
    [
        *[
            "Spieler",
            "Jugador",
            "Игрок",
            "用户名",
            "아이디",
            "JOUEURS",
            "Usuário",
            "Gracz",
            "プレイヤー名",
            "ผู้เล่น",
        ],
        *["Nom d'utilisateur", "Benutzername", "Nombre de usuario", "Kullanıcı Adı", "Имя пользователя"],
        *["Identifiant du joueur", "Người chơi", "اسم المستخدم", "खिलाड़ी", "닉네임", "Spalte1"],
    ],
)
def test_a_heading_in_a_main_language_is_not_invited(heading):
    assert read_roster(f"{heading}\nada\nbo".encode()) == ([(2, "ada"), (3, "bo")], [], heading)


@pytest.mark.parametrize("user_id", ["玩家7", "Spieler1", "xXJugadorXx", "Nick", "Игрок_Один", "Ma", "Adi"])
def test_an_id_that_only_resembles_a_heading_is_invited(user_id):
    assert read(user_id, "ada") == ([user_id, "ada"], {})


@pytest.mark.parametrize(
    "total", ["Summe;7", "Итого: 2", "合计2", "합계;2", "Total général;1.234,5", "Razem"]
)
@pytest.mark.parametrize(
    "top", [["ada", "bo"], ["Spieler", "ada", "bo"], ["Spieler-ID;Stufe", "ada;3", "bo;4"]]
)
def test_a_total_in_a_main_language_is_a_row_error(top, total):
    ids, errors = read(*top, total)
    assert (ids, list(errors)) == (["ada", "bo"], [len(top) + 1])
    assert "total" in errors[len(top) + 1]


@pytest.mark.parametrize("user_id", ["Summer", "Summe7", "_total_", "Sum"])
def test_an_id_that_only_resembles_a_total_is_invited(user_id):
    assert read("ada", user_id) == (["ada", user_id], {})


@pytest.mark.parametrize(
    "ids",
    [
        STEAM,
        STEAM[:1],
        ["1000001", "1000002"],
        ["steam|" + STEAM[0]],
        ["9F3A0C1B22D4E5F6", "A1B2C3D4E5F60718"],
    ],
)
def test_in_any_language_a_word_above_long_ids_is_a_row_error(ids):
    invited, errors = read("Leikmaður", *ids)
    assert (invited, list(errors)) == (ids, [1])
    assert "heading" in errors[1]


def test_in_any_language_titles_and_totals_around_long_ids_are_row_errors():
    ids = [*STEAM, "76561198000000003"]
    invited, errors = read("Listi vorsins", "Leikmaður", *ids, "Samtals;3")
    assert (invited, list(errors)) == (ids, [1, 2, 6])
    assert read("ada", *STEAM, "bo") == (["ada", *STEAM, "bo"], {})


@pytest.mark.parametrize(
    "heading", ["Identifiant du joueur", "ID игрока", "玩家ID", "Oyuncu Kimliği", "Spieler-ID"]
)
def test_the_players_column_wins_over_a_platforms(heading):
    assert read(f"{heading};Discord ID", "ada;1", "bo;2") == (["ada", "bo"], {})
    assert read(f"SteamID,{heading}", "1,ada", "2,bo") == (["ada", "bo"], {})


@pytest.mark.parametrize(
    "header", ["Joueur;Discord ID", "Username;Discord ID", "Member ID;SteamID", "아이디;SteamID"]
)
def test_a_platforms_column_is_not_guessed_beside_one_that_could_be_the_games(header):
    with pytest.raises(Invalid, match="head the right one `userId`"):
        read(header, "ada;1")


@pytest.mark.parametrize("top", [[], ["SteamID"], ["Spieler"], ["userId;;"]])
@pytest.mark.parametrize("line", ["7,65612E+16", "7,65612E+16;;", '"7,65612E+16"'])
def test_a_column_of_ids_rounded_with_a_decimal_comma_names_the_rounding(top, line):
    ids, errors = read(*top, line, line, line)
    assert (ids, ["rounded" in reason for reason in errors.values()]) == ([], [True] * 3)
