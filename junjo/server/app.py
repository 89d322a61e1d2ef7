"""A request passes, in order: id, host, CORS, method override, rate limit, body cap, Django, log."""

import asyncio
import gc
from collections.abc import Awaitable, Callable
from typing import Any

from django.http import HttpResponseBase

from junjo import logs
from junjo.errors import JunjoError
from junjo.http.credentials import MAX_PLAYER_BODY_BYTES, is_player_token
from junjo.http.errors import as_junjo_error
from junjo.http.middleware import is_versioned_api
from junjo.http.views import bearer_token
from junjo.server import ratelimit
from junjo.server.context import ClientGone, Message, Receive, RequestContext, Send
from junjo.server.cors import allow_other_origins
from junjo.server.fast_path import FastPath
from junjo.server.hosts import check_host
from junjo.server.observing import count_error, observe
from junjo.server.sync_handler import OpenEndedResponse, SyncHandler, send_response, start_open_ended


class HttpApp:
    """An ASGI application for HTTP.

    `render_error` makes the response for an error at a path. `stream` writes an open-ended response's body.
    `limit_rate` is given a /v1 request's credential and address, and raises if it is one too many.
    `describe_caller` says, for the log, whose request was refused. It must make no query.
    """

    def __init__(
        self,
        *,
        render_error: Callable[[str, JunjoError], HttpResponseBase],
        stream: Callable[[RequestContext, Any], Awaitable[None]],
        limit_rate: Callable[[str | None, str], None] = ratelimit.take_token,
        describe_caller: Callable[[dict[str, Any]], dict[str, Any]] = lambda environ: {},
    ) -> None:
        self.describe_caller = describe_caller
        self.fast_path = FastPath()
        self.sync_handler = SyncHandler(self.fast_path.database)
        self.render_error, self.stream, self.limit_rate = render_error, stream, limit_rate

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        context = RequestContext(scope, receive, send)
        logs.request_id.set(context.request_id)
        try:
            response = await self._respond(context)
        except ClientGone:
            return
        except Exception as error:
            response = self.render_error(context.path, as_junjo_error(error))
        finally:
            context.release_body()
        if isinstance(response, bytes):
            await context.send_json(response)
            observe(context)
        elif isinstance(response, OpenEndedResponse) and scope["method"] != "HEAD":
            await start_open_ended(context, response)
            observe(context)
            await self.stream(context, response)
        else:
            await send_response(context, response)
            error_fields = count_error(response) if response.status_code >= 400 else {}
            observe(context, **error_fields, **(error_fields and self.describe_caller(context.environ)))
            if response.get("Content-Type", "").startswith("text/html"):
                # Templates and forms are full of cycles, which hold the rows that a page showed.
                asyncio.get_running_loop().call_soon(gc.collect, 1)

    async def _respond(self, context: RequestContext) -> HttpResponseBase | bytes:
        check_host(context)
        is_api, bearer = is_versioned_api(context.path), bearer_token(context.environ)
        # A preflight names no player, so limiting it would let those behind one address limit each other.
        if is_api and (preflight := allow_other_origins(context, bearer)):
            return preflight
        context.follow_method_override()
        if is_api:
            try:
                self.limit_rate(bearer, context.environ["REMOTE_ADDR"])
            except ratelimit.Flooding:
                await asyncio.sleep(ratelimit.FLOOD_DELAY_SECONDS)
                raise
            if is_player_token(bearer):
                context.max_body_bytes = MAX_PLAYER_BODY_BYTES
            if (response := await self.fast_path.ask(context)) is not None:
                return response
        await context.read_body()
        return await self.sync_handler.ask(context)
