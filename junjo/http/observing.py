"""What is noted about each answered request."""

import logging
import time

from junjo.http.exchange import Exchange

logger = logging.getLogger("junjo.access")


def observe(exchange: Exchange) -> None:
    fields = {
        "method": exchange.scope["method"],
        "route": exchange.route,
        "status": exchange.status,
        "ms": round((time.monotonic() - exchange.started) * 1000, 1),
    }
    logger.info("request", extra={"fields": fields})
