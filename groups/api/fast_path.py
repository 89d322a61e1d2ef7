"""The fast path for permission checks: those that arrive together are decided together, without Django.

It takes only plainly valid requests. Any other goes to `CheckViewSet`, which stays the definition.
"""

from collections import defaultdict
from typing import NamedTuple

import orjson
from django.db import close_old_connections

from games.keys import verify_key
from groups.api.checks import CheckQuery
from groups.queries.checks import GroupMissing, Question, verdicts_for
from junjo.errors import Invalid, InvalidApiKey, JunjoError
from junjo.http.spelling import percent_decode
from junjo.http.views import bearer_token
from junjo.server.batching import Batcher
from junjo.server.context import RequestContext
from junjo.server.pools import CHECKS

PATH = "/v1/permissions/check"
MAX_BATCH = 200


class Asked(NamedTuple):
    token: str | None
    question: Question
    inherit: bool


class CheckFastPath:
    def __init__(self) -> None:
        self._batches = Batcher(CHECKS, decide_together, most=MAX_BATCH)

    async def __call__(self, context: RequestContext) -> bytes | None:
        """The JSON of a 200, or None if the request is not plainly valid."""
        if (asked := _read(context)) is None:
            return None
        context.route = PATH
        verdict = await self._batches.submit(asked)
        if isinstance(verdict, JunjoError):
            raise verdict
        return verdict


def _read(context: RequestContext) -> Asked | None:
    environ = context.environ
    if environ["REQUEST_METHOD"] != "GET" or context.has_body or ";" in environ.get("CONTENT_TYPE", ""):
        return None
    pairs = environ["QUERY_STRING"].replace("+", " ").split("&")
    given = {name: percent_decode(value) for name, _, value in (pair.partition("=") for pair in pairs)}
    if len(given) < len(pairs) or not given.keys() <= CheckQuery.shared().fields.fields.keys():
        return None
    try:
        query = CheckQuery.check(given)
    except Invalid:
        return None
    question = Question(query["user_id"], query["group_id"], query["permission"])
    return Asked(bearer_token(environ), question, query["inherit"])


def decide_together(batch: list[Asked]) -> list[bytes | JunjoError]:
    """One query for each key, and one statement for each key's questions."""
    close_old_connections()
    alike: dict[tuple[str | None, bool], list[int]] = defaultdict(list)
    for position, asked in enumerate(batch):
        alike[asked.token, asked.inherit].append(position)
    results: dict[int, bytes | JunjoError] = {}
    for (token, inherit), positions in alike.items():
        try:
            game_id = verify_key(token).game_id
        except InvalidApiKey as error:
            results |= {position: InvalidApiKey(str(error)) for position in positions}
            continue
        verdicts = verdicts_for(
            game_id, [batch[position].question for position in positions], inherit=inherit
        )
        for position, verdict in zip(positions, verdicts, strict=True):
            results[position] = GroupMissing(0) if verdict is None else orjson.dumps(verdict)
    return [results[position] for position in range(len(batch))]
