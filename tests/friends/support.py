from events.models import Event
from games.models import Player
from tests.support.client import Api, segment
from tests.support.environment import ADMIN_TOKEN
from tests.support.games import new_game


class Social:
    """A game's server, with shortcuts for the friends API."""

    def __init__(self, api=None):
        self.api = api or new_game()
        self.id = self.api.game_id

    def configure(self, network=None, **friends):
        body = {"config": {"friends": friends}} | ({"networkId": network} if network else {})
        return Api(ADMIN_TOKEN).patch(f"/v1/admin/games/{self.id}/config", body).ok()

    def ask(self, sender, target, **options):
        return self.api.post(f"/v1/users/{sender}/friend-requests", {"targetJunjoUserId": target}, **options)

    def request(self, sender, target):
        return self.ask(sender, target).ok()["request"]["id"]

    def accept(self, request, **options):
        return self.api.post(f"/v1/friend-requests/{request}/accept", **options)

    def befriend(self, sender, *targets):
        for target in targets:
            self.accept(self.request(sender, target)).ok()

    def block(self, player, target, **options):
        return self.api.post(f"/v1/users/{player}/blocks", {"targetJunjoUserId": target}, **options)

    def tag(self, player, name):
        return self.api.post(f"/v1/users/{player}/friend-tags", {"name": name})

    def set_tags(self, player, friend, *tags):
        return self.api.put(f"/v1/users/{player}/friends/{friend}/tags", {"tagIds": list(tags)})

    def show_list_to(self, player, visibility):
        self.api.patch(f"/v1/users/{player}/visibility", {"friendsListVisibility": visibility}).ok()

    def get(self, player, what):
        return self.api.get(f"/v1/users/{segment(player)}/{what}")

    def listed(self, player, what="friends"):
        return [item["junjoUserId"] for item in self.get(player, what).ok()["items"]]

    def state(self, player, other):
        return self.get(player, f"friends/{other}/relationship").ok()["state"]

    def internal_id(self, player):
        return Player.objects.get(game_id=self.id, user_id=player).junjo_user_id

    def link(self, player, other_game, other_player):
        """Say that `other_player` of `other_game` is this game's `player`."""
        identity = {"gameId": other_game.id, "externalUserId": other_player}
        Api(ADMIN_TOKEN).post(f"/v1/admin/users/{self.internal_id(player)}/identities", identity).ok()

    def events(self):
        found = Event.objects.filter(game_id=self.id, type__startswith="friend.").order_by("id")
        return [event.body for event in found]
