import threading

import pytest

from games.games import create_game
from games.models import Game
from junjo.db.sharing import side_by_side


def test_reads_run_at_once_and_a_failure_reaches_the_caller(transactional_db):
    create_game(name="Otters")
    both_running = threading.Barrier(2, timeout=60)

    def count():
        both_running.wait()
        return Game.objects.count()

    assert side_by_side(first=count, second=count) == {"first": 1, "second": 1}
    with pytest.raises(Game.DoesNotExist):
        side_by_side(fine=Game.objects.count, missing=lambda: Game.objects.get(name="Stoats"))


def test_reads_inside_a_transaction_see_what_it_has_written(db):
    create_game(name="Otters")
    assert side_by_side(games=Game.objects.count) == {"games": 1}
