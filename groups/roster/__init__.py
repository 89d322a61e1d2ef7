"""Lists of user ids for bulk invites, read as people save them."""

from groups.roster.reading import Roster, read_roster

__all__ = ["Roster", "read_roster"]
