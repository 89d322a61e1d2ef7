from counters.models.descriptions import Description, Period, VisibleTo
from counters.models.members import MemberCounter

__all__ = ["Description", "MemberCounter", "Period", "VisibleTo"]
