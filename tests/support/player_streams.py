"""Reading a player's events, by pages or as a stream."""

from tests.support.client import segment
from tests.support.streams import Stream
from tests.support.tokens import player_of


class Reader:
    """A player who follows their own events by pages, from now on unless `after` says otherwise."""

    def __init__(self, api, user_id, after=None, query=""):
        self.user_id, self.api = user_id, player_of(api, user_id)
        self.path = f"/v1/users/{segment(user_id)}/events?{query}"
        self.cursor = after or self.api.get(self.path).ok()["nextCursor"]

    def read(self, limit=100):
        """All that is new."""
        events = []
        while True:
            page = self.api.get(f"{self.path}&limit={limit}&after={self.cursor}").ok()
            self.cursor = page["nextCursor"]
            events += page["items"]
            if len(page["items"]) < limit:
                return events

    def types(self):
        return [event["type"] for event in self.read()]


def inbox_of(api, user_id):
    return Reader(api, user_id, "start", "addressed=true").read()


def follow(client, user_id, last_event_id=None, *, query="", **options):
    """A player's stream, opened with the credential and at the server of an `HttpApi`."""
    headers = {"Authorization": f"Bearer {client.token}", "Accept": "text/event-stream"}
    if last_event_id is not None:
        headers["Last-Event-ID"] = last_event_id
    return Stream(f"{client.url}/v1/users/{segment(user_id)}/events?{query}", headers, **options)


def stored(stream):
    """The frames of events, without those of presence and profiles."""
    return (frame for frame in stream if frame.id)
