from importlib import import_module

import pytest

from junjo.moved import MOVED


@pytest.mark.parametrize("released", MOVED)
def test_a_released_import_path_gives_the_module_itself(released):
    assert import_module(released) is import_module(MOVED[released])


def test_a_service_is_called_through_its_released_path(api, group):
    from games.actors import COMMAND_LINE
    from groups.services import erasure

    api.post(f"/v1/groups/{group}/join", {"userId": "ada"}).ok()
    alias = erasure.erase_player(api.game_id, "ada", actor=COMMAND_LINE)

    assert [member["userId"] for member in api.get(f"/v1/groups/{group}/members").ok()["items"]] == [alias]
