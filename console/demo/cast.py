"""The names in the demo."""

import uuid
from typing import NamedTuple


class Rank(NamedTuple):
    name: str
    color: str
    permissions: tuple[str, ...]


class Founding(NamedTuple):
    name: str
    days_ago: int
    # How many players come to it over time.
    size: int
    # If not the game's usual one.
    kind: str | None = None


class Cast(NamedTuple):
    name: str
    kind: str
    age_days: int
    # The UTC hour at which most of its players are on.
    peak_hour: int
    # Lowest first. Newcomers get the first, and founders the last.
    ranks: tuple[Rank, ...]
    groups: tuple[Founding, ...]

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
            Rank("Officer", "#f59e0b", ("guild.kick", "raid.schedule", "chat.officers")),
            Rank("Guild Master", "#f43f5e", ("guild.edit", "roles.manage")),
        ),
        groups=(
            Founding("Ashen Vanguard", 149, 100),
            Founding("Lantern Keepers", 138, 72),
            Founding("Order of the Thaw", 120, 55),
            Founding("Mossback Traders", 96, 40),
            Founding("Nachtwächter", 75, 30),
            Founding("The Quiet Hand", 60, 9),
            Founding("Second Breakfast", 50, 6, "party"),
            Founding("星屑の旅団", 27, 36),
            Founding("Vanguard Academy", 22, 30),
            Founding("Vanguard Raid Team", 14, 14, "party"),
        ),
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
        groups=(
            Founding("Perihelion Freight", 99, 50),
            Founding("Dust Runners", 84, 34),
            Founding("Cold Orbit Salvage", 61, 22),
            Founding("Slow Burn", 45, 7),
            Founding("Kuiper Couriers", 25, 28),
            Founding("Perihelion Scouts", 18, 12),
        ),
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
        groups=(
            Founding("Hairpin Heroes", 44, 24),
            Founding("Late Brakers", 28, 20),
            Founding("Team Pit Stop", 24, 14),
            Founding("Sunday Drivers", 12, 6),
        ),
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
