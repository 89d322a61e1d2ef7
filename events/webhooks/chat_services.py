"""What Discord and Slack ask of a sender, beyond plain HTTP."""

import re
from contextlib import suppress

import orjson

from events.models import WebhookEndpoint, WebhookFormat
from events.webhooks.addresses import Target, parse_url
from events.webhooks.outcomes import DeadUrl, Outcome

# An address with no version is served by an old one, which counts a rate limit in milliseconds.
DISCORD_VERSION = 10
# By its shape and not its host, as Discord has several hosts, and relays of it keep the path.
_DISCORD_PATH = re.compile(r"(?P<root>.*/api)(?:/v(?P<version>[0-9]{1,3}))?(?P<webhook>/webhooks/[^/]+/.+)")

_DISCORD_STATUSES = {
    401: "Discord no longer accepts this webhook's token",
    404: "Discord says that this webhook has been deleted",
}
_DISCORD_CODES = {
    10003: "Discord says that this webhook's channel or thread has been deleted",
    220001: "Discord says that this webhook posts to a forum, so its URL needs a thread_id",
}
_SLACK_STATUSES = {
    404: "Slack says that this webhook has been removed",
    410: "Slack says that this webhook's channel has been archived",
}
_SLACK_ERRORS = {
    "action_prohibited": "Slack says that an admin has restricted posting to this channel",
    "channel_is_archived": _SLACK_STATUSES[410],
    "channel_not_found": "Slack says that this webhook's channel has been deleted",
    "invalid_token": "Slack no longer accepts this webhook's token",
    "no_active_hooks": "Slack says that this webhook has been disabled",
    "no_service": _SLACK_STATUSES[404],
    "no_service_id": _SLACK_STATUSES[404],
    "no_team": "Slack says that this webhook's workspace does not exist",
    "posting_to_general_channel_denied": "Slack says that this webhook may not post to the general channel",
    "team_disabled": "Slack says that this webhook's workspace has been disabled",
    "user_not_found": "Slack says that this webhook's recipient does not exist",
}


def is_chat(endpoint: WebhookEndpoint) -> bool:
    return endpoint.format != WebhookFormat.JUNJO


def target_of(endpoint: WebhookEndpoint) -> Target:
    """Where to post. Without `wait`, Discord reports success for a message that it has not saved."""
    target = parse_url(endpoint.url)
    path, _, query = target.path.partition("?")
    if not is_chat(endpoint) or not (parts := _DISCORD_PATH.fullmatch(path)):
        return target
    version = max(int(parts["version"] or 0), DISCORD_VERSION)
    options = [option for option in query.split("&") if option.partition("=")[0] not in ("", "wait")]
    query = "&".join([*options, "wait=true"])
    return target._replace(path=f"{parts['root']}/v{version}{parts['webhook']}?{query}")


def interpret(endpoint: WebhookEndpoint, outcome: Outcome) -> Outcome:
    """Mark an error after which the service forbids using the URL again."""
    if not (is_chat(endpoint) and outcome.status and outcome.refused_for_good):
        return outcome
    body = (outcome.body or "").strip()
    # Discord takes Slack's format too, at the webhook's address followed by /slack.
    if endpoint.format == WebhookFormat.DISCORD or _DISCORD_PATH.fullmatch(parse_url(endpoint.url).path):
        reason = _DISCORD_CODES.get(_discord_code(body)) or _DISCORD_STATUSES.get(outcome.status)
    else:
        reason = _SLACK_ERRORS.get(body) or _SLACK_STATUSES.get(outcome.status)
    return outcome._replace(dead_url=DeadUrl(endpoint.url, reason)) if reason else outcome


def _discord_code(body: str) -> int:
    with suppress(LookupError, TypeError, ValueError):
        return int(orjson.loads(body)["code"])
    return 0
