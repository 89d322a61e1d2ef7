from friends.api.urls import urlpatterns
from tests.support.client import Api
from tests.support.database import every_row
from tests.support.routes import FurnishedGame, all_routes, undone


class Acting(Api):
    def __init__(self, api, user_id):
        super().__init__(api.token)
        self.user_id = user_id

    def request(self, method, path, body=None):
        return super().request(method, path, body, headers={"x-junjo-act-as": self.user_id})


def test_with_act_as_each_write_is_open_to_exactly_one_player(db):
    game = FurnishedGame("ours")
    writes = [
        route
        for route in all_routes()
        if route.is_write and any(word in route.path for word in ("friend", "blocks", "visibility"))
    ]
    assert len(writes) == sum(
        len(pattern.callback.actions.keys() - {"get", "head"}) for pattern in urlpatterns
    )
    for route in writes:
        rightful = "ours-applicant" if route.path.endswith(("accept", "decline")) else "ours-member"
        for player in ("ours-member", "ours-applicant", "ours-friend", "stranger"):
            with undone():
                before = list(every_row())
                response = route.send(Acting(game.api, player), game)
                if player == rightful:
                    response.ok()
                else:
                    assert (response.status, response.body["reason"]) == (403, "not_self"), (route, player)
                    assert list(every_row()) == before
