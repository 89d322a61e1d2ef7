"""Every request passes, in order: request id, host, method override, rate limit, body cap, Django, log."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from django.http import HttpResponseBase

from junjo import logs
from junjo.errors import JunjoError
from junjo.http import ratelimit
from junjo.http.bridge import Bridge, OpenEndedResponse, send_response, start_open_ended
from junjo.http.errors import as_junjo_error
from junjo.http.exchange import ClientGone, Exchange, Message, Receive, Send
from junjo.http.hosts import check_host
from junjo.http.middleware import is_versioned_api
from junjo.http.observing import observe
from junjo.http.views import bearer_token


class Gate:
    """An ASGI application for HTTP.

    `word_error` makes the response for an error at a path. `stream` writes an open-ended response's body.
    `lanes` may, by the path as sent, return a request's JSON in Django's place.
    """

    def __init__(
        self,
        *,
        word_error: Callable[[str, JunjoError], HttpResponseBase],
        stream: Callable[[Exchange, Any], Awaitable[None]],
        lanes: Mapping[str, Callable[[Exchange], Awaitable[bytes | None]]],
    ) -> None:
        self.bridge = Bridge()
        self.word_error, self.stream, self.lanes = word_error, stream, lanes

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        exchange = Exchange(scope, receive, send)
        logs.request_id.set(exchange.request_id)
        try:
            response = await self._respond(exchange)
        except ClientGone:
            return
        except Exception as error:
            response = self.word_error(exchange.path, as_junjo_error(error))
        finally:
            exchange.release_body()
        if isinstance(response, bytes):
            await exchange.send_json(response)
            observe(exchange)
        elif isinstance(response, OpenEndedResponse) and scope["method"] != "HEAD":
            await start_open_ended(exchange, response)
            observe(exchange)
            await self.stream(exchange, response)
        else:
            await send_response(exchange, response)
            observe(exchange)

    async def _respond(self, exchange: Exchange) -> HttpResponseBase | bytes:
        check_host(exchange.path, exchange.environ)
        exchange.follow_method_override()
        if is_versioned_api(exchange.path):
            ratelimit.take_token(bearer_token(exchange.environ), exchange.environ["REMOTE_ADDR"])
        if (lane := self.lanes.get(exchange.environ["RAW_URI"])) and (body := await lane(exchange)):
            return body
        await exchange.read_body()
        return await self.bridge.ask(exchange)
