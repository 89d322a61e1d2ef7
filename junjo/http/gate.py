"""What every request passes, in order: request id, rate limit, body cap, Django, access log."""

from django.http import HttpResponseBase

from junjo import logs
from junjo.http import ratelimit
from junjo.http.bridge import Bridge, send_response
from junjo.http.errors import as_junjo_error, error_response
from junjo.http.exchange import ClientGone, Exchange, Message, Receive, Send
from junjo.http.middleware import is_versioned_api
from junjo.http.observing import observe
from junjo.http.views import bearer_token


class Gate:
    """An ASGI application for HTTP."""

    def __init__(self) -> None:
        self.bridge = Bridge()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        exchange = Exchange(scope, receive, send)
        logs.request_id.set(exchange.request_id)
        try:
            response = await self._answer(exchange)
        except ClientGone:
            return
        except Exception as error:
            response = error_response(as_junjo_error(error))
        finally:
            exchange.release_body()
        await send_response(exchange, response)
        observe(exchange)

    async def _answer(self, exchange: Exchange) -> HttpResponseBase:
        if is_versioned_api(exchange.path):
            ratelimit.admit(bearer_token(exchange.environ), exchange.environ["REMOTE_ADDR"])
        await exchange.read_body()
        return await self.bridge.ask(exchange)
