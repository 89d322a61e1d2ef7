"""A job can outlive its game, and would then fail for ever to store its rows."""

from games.models import Game
from games.privacy import ERASURE
from junjo.jobs.kinds import WHOLE_DEPLOYMENT
from junjo.models import Job


def is_of_purged_game(job: Job) -> bool:
    """An erasure goes on all the same, since it must still reach the operations log."""
    if job.game_id == WHOLE_DEPLOYMENT or job.kind == ERASURE:
        return False
    return not Game.with_deleted.filter(id=job.game_id).exists()
