"""Messages for Discord and Slack, in which players' text stays text."""

import re
from typing import Any

from events.webhooks.summaries import summarize
from junjo.text import cut, wire_length

ZERO_WIDTH_SPACE = "\u200b"

# Line breaks, control characters, and the marks that reverse the text after them.
_LAYOUT = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_MENTION_OR_LINK = re.compile(r"@|:(?=//)")
# One underscore inside a word, as in user_42, is markup in neither chat.
_LOOSE_UNDERSCORE = r"(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])"
_DISCORD_MARKUP = re.compile(rf"[\\*~`|<>\[\]()#]|^-|(?<=\d)\.(?= )|{_LOOSE_UNDERSCORE}")
_SLACK_MARKUP = re.compile(rf"[&<>*~`]|{_LOOSE_UNDERSCORE}")
# Slack has no escape for its styling marks, so look-alikes stand in for them.
_SLACK_STAND_INS = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "*": "∗", "~": "∼", "`": "ˋ", "_": "＿"}


def discord_message(event: dict[str, Any]) -> dict[str, Any]:
    summary = summarize(event, _escape_for_discord)
    embed = {
        "title": summary.title,
        "description": _cut(summary.line, 4096),
        "color": summary.color.value,
        "timestamp": event["occurredAt"],
        "fields": [
            {"name": label, "value": _cut(value, 1024), "inline": True}
            for label, value in summary.facts.items()
        ],
        "footer": {"text": event["id"]},
    }
    return {"embeds": [embed], "allowed_mentions": {"parse": []}}


def slack_message(event: dict[str, Any]) -> dict[str, Any]:
    summary = summarize(event, _escape_for_slack)
    facts = [_mrkdwn(_cut(f"*{label}*\n{value}", 2000)) for label, value in summary.facts.items()]
    return {
        "text": _cut(f"{summary.title}: {summary.line}", 3000),
        "blocks": [
            {"type": "header", "text": {"type": "plain_text", "text": summary.title}},
            {"type": "section", "text": _mrkdwn(_cut(summary.line, 3000))},
            {"type": "section", "fields": facts},
            {"type": "context", "elements": [_mrkdwn(f"{event['id']} · {event['occurredAt']}")]},
        ],
    }


def _mrkdwn(text: str) -> dict[str, Any]:
    # Without `verbatim`, Slack makes links of bare domains and #channel names.
    return {"type": "mrkdwn", "text": text, "verbatim": True}


def _escape_for_discord(text: str) -> str:
    return _DISCORD_MARKUP.sub(r"\\\g<0>", _one_inert_line(text))


def _escape_for_slack(text: str) -> str:
    return _SLACK_MARKUP.sub(lambda mark: _SLACK_STAND_INS[mark[0]], _one_inert_line(text))


def _one_inert_line(text: str) -> str:
    return _MENTION_OR_LINK.sub(rf"\g<0>{ZERO_WIDTH_SPACE}", _LAYOUT.sub(" ", text).strip())


def _cut(text: str, limit: int) -> str:
    if wire_length(text) <= limit:
        return text
    kept = cut(text, limit - 1)
    # Leave no half of an escape at the end.
    return re.sub(r"(?:&[a-z]{0,3}|[\\_]+)$", "", kept) + "…"
