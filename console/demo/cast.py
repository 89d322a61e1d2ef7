"""The names in the demo."""

import uuid
from typing import NamedTuple


class Rank(NamedTuple):
    name: str
    color: str
    permissions: tuple[str, ...]


class Cast(NamedTuple):
    name: str
    kind: str
    age_days: int
    # The UTC hour at which most of its players are on.
    peak_hour: int
    # Lowest first. Newcomers get the first, and founders the last.
    ranks: tuple[Rank, ...]
    # Each name, with how many players come to it over the months.
    groups: dict[str, int]

    @property
    def game_id(self) -> str:
        """Always the same, which is how a second run knows the game even if it was renamed."""
        return str(uuid.uuid5(uuid.NAMESPACE_URL, f"junjo:demo:{self.name}"))


GAMES = (
    Cast(
        "Emberfall Online (demo)",
        kind="guild",
        age_days=150,
        peak_hour=19,
        ranks=(
            Rank("Recruit", "#94a3b8", ("chat.post",)),
            Rank("Member", "#38bdf8", ("bank.deposit", "raid.join")),
            Rank("Veteran", "#34d399", ("bank.withdraw", "guild.invite")),
            Rank("Officer", "#f59e0b", ("guild.kick", "raid.schedule", "chat.moderate")),
            Rank("Guild Master", "#f43f5e", ("guild.edit", "roles.manage")),
        ),
        groups={
            "Ashen Vanguard": 110,
            "Lantern Keepers": 80,
            "Order of the Thaw": 62,
            "Mossback Traders": 48,
            "Nachtwächter": 36,
            "Vanguard Academy": 28,
            "星屑の旅団": 22,
            "Vanguard Raid Team": 14,
            "The Quiet Hand": 9,
            "Second Breakfast": 6,
        },
    ),
    Cast(
        "Starlane Haulers (demo)",
        kind="fleet",
        age_days=100,
        peak_hour=2,
        ranks=(
            Rank("Deckhand", "#a3a3a3", ("chat.post", "dock.use")),
            Rank("Pilot", "#818cf8", ("cargo.load", "route.plan")),
            Rank("Admiral", "#facc15", ("fleet.invite", "fleet.kick", "treasury.spend")),
        ),
        groups={
            "Perihelion Freight": 55,
            "Dust Runners": 38,
            "Cold Orbit Salvage": 25,
            "Kuiper Couriers": 16,
            "Slow Burn": 10,
            "Perihelion Scouts": 7,
        },
    ),
    Cast(
        "Pocket Kart League (demo)",
        kind="club",
        age_days=45,
        peak_hour=13,
        ranks=(
            Rank("Rookie", "#4ade80", ("race.enter",)),
            Rank("Captain", "#fb7185", ("club.invite", "livery.edit")),
        ),
        groups={"Hairpin Heroes": 26, "Late Brakers": 17, "Team Pit Stop": 10, "Sunday Drivers": 6},
    ),
)

_FIRST = (
    "amber",
    "brisk",
    "cinder",
    "dusk",
    "ember",
    "frost",
    "gale",
    "hollow",
    "iron",
    "jade",
    "lunar",
    "misty",
)
_SECOND = (
    "badger",
    "comet",
    "fox",
    "heron",
    "lynx",
    "moth",
    "newt",
    "otter",
    "pike",
    "raven",
    "thorn",
    "wisp",
)
HANDLES = [f"{first}_{second}{tail}" for first in _FIRST for second in _SECOND for tail in ("", 7, 42, 88)]

KICK_REASONS = ("Inactive", "Missed three events in a row", "Making room for new players", None)
BAN_REASONS = ("Spamming the chat", "Emptied the shared storage", "Harassing other players", "Using a bot")
REQUEST_MESSAGES = ("On most evenings, happy to help.", "A friend sent me.", "New, but I learn fast!", None)
NOTES = ("Runs the weekend events", "Away until next month", "Ask before promoting", "Good with newcomers")
