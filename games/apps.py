from django.apps import AppConfig


class GamesConfig(AppConfig):
    name = "games"

    def ready(self) -> None:
        from games.obsolete_jobs import is_of_purged_game
        from junjo.jobs.runs import OBSOLETE_JOB_CHECKS

        OBSOLETE_JOB_CHECKS.append(is_of_purged_game)
