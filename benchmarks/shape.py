"""The shape of the data set, which the loader, wrk's script and the report all rely on."""

SIZES = {"usual": 1_000, "large": 10_000}  # Groups.
MEMBERS_PER_GROUP = 50
ENTRIES_PER_GROUP = 200
EVENTS_PER_GROUP = 5
DAYS_OF_HISTORY = 180
PERMISSIONS = 20  # Named key.0 to key.19. Group n's members are player-(50n) to player-(50n + 49).
PLAYERS_PER_CIRCLE = 1_000  # The first of each circle, such as player-3000, has 500 friends in it.
ROLES = {"Leader": 20, "Officer": 12, "Veteran": 6, "Member": 3}  # With how many keys each grants.
