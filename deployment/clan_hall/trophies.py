"""Only a game's server changes counters. The clan hall has none, so this stands in for it."""

from contextlib import suppress
from datetime import timedelta

from django.db.models import Count

from counters.services.values import add_to_counters
from deployment.clan_hall.game import DEMO, GAME_ID
from groups.models import Group, Member
from junjo.errors import JunjoError
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from junjo.tasks import scheduled
from players.models import Profile


@job_kind("demo-trophies", games=lambda: [GAME_ID])
def award_trophies(job: Job) -> Steps:
    """One for each member who is online."""
    online = Profile.objects.online().filter(game=GAME_ID).values("pk")
    members = Member.objects.active().filter(player__in=online, group__kind="clan")
    for clan_id, count in list(members.values_list("group").annotate(count=Count("*"))):
        with suppress(Group.DoesNotExist, JunjoError):  # It has been disbanded meanwhile.
            add_to_counters(Group.objects.get(id=clan_id), {"trophies": count}, actor=DEMO)
        yield None


TROPHIES = scheduled(award_trophies, every=timedelta(seconds=15))
