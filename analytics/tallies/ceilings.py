"""A group's history in a few numbers: for each of some equal spans of time, a size that it never passed.

They show which groups cannot have been among the biggest at a past time, without reading their members.
"""

from collections import Counter

from analytics.hours import hour_number, hour_of

SPANS = 16

# The number of the first hour, the hours in a span, and then each span's ceiling. Empty if nobody ever came.
Ceilings = list[int]


def ceilings_of(arrivals: Counter[str], moves: Counter[str]) -> Ceilings:
    """Both are by the next whole hour. Within an hour, everyone may have come before anyone left."""
    hours = {hour_number(hour_of(key)): key for key in sorted(moves)}
    if not hours:
        return []
    first = min(hours)
    length = (max(hours) - first) // SPANS + 1
    ceilings: list[int] = []
    size = 0
    for number, key in hours.items():
        span = (number - first) // length
        ceilings += [size] * (span + 1 - len(ceilings))
        ceilings[span] = max(ceilings[span], size + arrivals[key])
        size += moves[key]
    return [first, length, *ceilings]


def ceiling_in(hour: int, ceilings: Ceilings) -> int:
    """For any instant in the hour that ends with this one's start."""
    if not ceilings or hour < ceilings[0]:
        return 0
    return ceilings[min(2 + (hour - ceilings[0]) // ceilings[1], len(ceilings) - 1)]
