import asyncio

from django.conf import settings

from audit.operations.errors import response_for
from deployment.background import Background
from deployment.callers import describe_caller
from events.streams.consumer import StreamConsumer
from events.streams.feed import Subscription
from events.streams.hub import Hub
from games import key_usage
from junjo.server.app import HttpApp
from junjo.server.context import Message, Receive, RequestContext, Send
from player_stream.hub import PlayerHub, PlayerStreamConsumer
from player_stream.subscription import PlayerSubscription
from players.limits import limit_request
from players.tracker import TRACKER


class Application:
    """The ASGI application: HTTP, and the background work that lives as long as the process."""

    def __init__(self) -> None:
        self.hub = Hub()
        self.player_hub = PlayerHub(self.hub)
        self.http_app = HttpApp(
            render_error=response_for,
            stream=self.stream,
            limit_rate=limit_request,
            describe_caller=describe_caller,
        )
        self.background = Background()
        # Every worker has uses and players of its own to store, whoever does the other background work.
        self.key_usage = Background({"key-usage": key_usage.store_forever, "presence": TRACKER.store_forever})
        self.started = False

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        # Not at import, since threads do not survive a fork; not only at lifespan, which daphne lacks.
        if not self.started:
            self.started = True
            self.key_usage.start()
            if settings.RUN_BACKGROUND_WORK:
                self.background.start()
        if scope["type"] == "http":
            await self.http_app(scope, receive, send)
        elif scope["type"] == "lifespan":
            await receive()
            await send({"type": "lifespan.startup.complete"})
            await receive()
            self.hub.close()
            self.http_app.fast_path.database.close()
            await asyncio.gather(
                *(asyncio.to_thread(work.stop) for work in (self.background, self.key_usage))
            )
            await send({"type": "lifespan.shutdown.complete"})
        else:
            await send({"type": "websocket.close"})

    async def stream(self, context: RequestContext, subscription: Subscription) -> None:
        consumer = (
            PlayerStreamConsumer(self.player_hub, subscription)
            if isinstance(subscription, PlayerSubscription)
            else StreamConsumer(self.hub, subscription)
        )
        await consumer(context.scope, context.receive, context.send)

    def begin_shutdown(self) -> None:
        """Called on the event loop when the server is told to stop, before it waits for open requests."""
        self.hub.close()
        self.background.stopping.set()
