"""What a new policy can start from."""

from collections.abc import Iterable
from typing import NamedTuple

from groups.rules.policy import OwnerLeaves, Policy, Right, RoleTemplate


class Preset(NamedTuple):
    label: str
    summary: str
    kind: str
    policy: Policy


def _ranks(*ranks: tuple[str, str | None, Iterable[Right]]) -> list[RoleTemplate]:
    """From the founder's down to a newcomer's."""
    return [
        RoleTemplate(
            name=name,
            priority=10 * (len(ranks) - place),
            color=color,
            permissions=sorted(map(Policy().key_of, rights)),
            founder=place == 0,
            default=place == len(ranks) - 1,
        )
        for place, (name, color, rights) in enumerate(ranks)
    ]


_OFFICERS_RIGHTS = set(Right) - {Right.ROLES, Right.EDIT}

PRESETS = [
    Preset(
        "MMO guild",
        "Four ranks, an officers' channel, and a day's wait after leaving.",
        "guild",
        Policy(
            owned=True,
            owner_leaves=OwnerLeaves.REFUSE,
            max_groups_per_player=1,
            unique_names=True,
            max_members=200,
            rejoin_cooldown="1d",
            disband_when_empty=True,
            roles=_ranks(
                ("Guild Master", "#f59e0b", Right),
                ("Officer", "#8b5cf6", _OFFICERS_RIGHTS),
                ("Member", "#0ea5e9", [Right.INVITE]),
                ("Recruit", None, []),
            ),
            channels={"general": {}, "officers": {"read": Policy().key_of(Right.KICK)}},
            properties={"motto": {"type": "text", "editable": True}, "level": {"type": "number"}},
        ),
    ),
    Preset(
        "Mobile clan",
        "Fifty players, found by tag, language and level.",
        "clan",
        Policy(
            owned=True,
            max_groups_per_player=1,
            max_members=50,
            disband_when_empty=True,
            roles=_ranks(
                ("Leader", "#f59e0b", Right),
                ("Co-leader", "#8b5cf6", {*_OFFICERS_RIGHTS, Right.EDIT}),
                ("Elder", "#0ea5e9", [Right.INVITE, Right.KICK]),
                ("Member", None, []),
            ),
            channels={"general": {}},
            properties={
                "tag": {"type": "text", "maxLength": 5, "unique": True, "editable": True},
                "lang": {"type": "text", "maxLength": 8, "editable": True},
                "level": {"type": "number"},
            },
        ),
    ),
    Preset(
        "Party",
        "Five players, any of whom can invite. It goes when the last one leaves.",
        "party",
        Policy(
            owned=True,
            max_groups_per_player=1,
            max_members=5,
            disband_when_empty=True,
            roles=_ranks(("Leader", "#f59e0b", Right), ("Member", None, [Right.INVITE])),
            channels={"party": {}},
        ),
    ),
]
