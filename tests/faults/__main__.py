import argparse
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext

from tests.faults import abuse, heavy, hosting, outages, overload, presence, webhooks
from tests.faults.postgresql import find_binaries, throwaway_postgresql
from tests.faults.stage import Stage, staged
from tests.faults.traffic import PROBING_PAUSE_SECONDS
from tests.support.pgbouncer import PGBOUNCER

# It raises if it fails, and may return a remark.
Scenario = Callable[[Stage], str | None]

FULL_ROUNDS = 3
PROCESS_FAULTS: list[Scenario] = [
    outages.workers_killed,
    outages.whole_server_killed,
    outages.master_killed_alone,
    outages.sigterm_under_load,
    webhooks.receiver_misbehaves,
    presence.players_reconnect,
]
DATABASE_FAULTS: dict[str, list[Scenario]] = {
    "sqlite": [outages.write_lock_held, outages.out_of_space],
    "postgresql": [
        outages.postgresql_restarted,
        outages.postgresql_crashed,
        outages.postgresql_frozen,
        hosting.postgresql_failover,
        hosting.behind_pgbouncer,
        hosting.few_connections,
    ],
}
OVERLOAD: list[Scenario] = [
    overload.huge_bodies,
    overload.deep_json,
    overload.wrong_keys,
    overload.stalled_uploads,
    overload.past_capacity,
    abuse.abusive_player,
]
# These take minutes and a gigabyte, so they have a deployment of their own, and `--short` leaves them out.
HEAVY: list[Scenario] = [
    heavy.large_erasure,
    heavy.erasure_killed,
    heavy.large_pages,
    heavy.many_roles,
    heavy.many_invitations,
    heavy.large_group,
    heavy.large_exports,
    heavy.many_bans,
    heavy.many_expiries,
    heavy.crowded_topic,
    heavy.applying_killed,
    presence.crowd_reconnects,
]


def heavy_plan(*, short: bool, only: list[str]) -> list[Scenario]:
    chosen = [scenario for scenario in HEAVY if (scenario.__name__ in only if only else not short)]
    return [*chosen, Stage.check_consistency] if chosen else []


def plan(database: str, *, short: bool, only: list[str]) -> list[Scenario]:
    faults = [*PROCESS_FAULTS, *DATABASE_FAULTS[database]] * (1 if short else FULL_ROUNDS)
    # Most of those never reach the database, so a short run plays them once.
    floods = [overload.past_capacity] if short and not only and database == "postgresql" else OVERLOAD
    chosen = [scenario for scenario in [*faults, *floods] if not only or scenario.__name__ in only]
    if short:
        return [*chosen, Stage.check_consistency]
    return [step for scenario in chosen for step in (scenario, Stage.check_consistency)]


def play(stage: Stage, database: str, scenarios: list[Scenario]) -> Iterator[bool]:
    for scenario in scenarios:
        start = time.monotonic()
        try:
            passed, remark = True, scenario(stage)
        except Exception as error:
            logged = [line for line in stage.server.output.splitlines() if line.startswith("{")]
            tracebacks = [line for line in logged if "Traceback" in line]
            passed, remark = False, "\n".join([repr(error), *tracebacks[-3:], *logged[-5:]])
        columns = f"{database:<10} {scenario.__name__:<21} {time.monotonic() - start:5.1f} s"
        print("ok    " if passed else "FAILED", columns, remark or "", flush=True)
        yield passed
        if not passed:
            print(f"The rest on {database} is not run, as the deployment may be in any state.")
            return


def main() -> int:
    names = sorted({step.__name__ for name in DATABASE_FAULTS for step in plan(name, short=True, only=[])})
    names += [scenario.__name__ for scenario in HEAVY]
    parser = argparse.ArgumentParser("scripts/faults", description="Break real servers under traffic.")
    parser.add_argument(
        "--short", action="store_true", help="each fault once, and the data checked at the end"
    )
    parser.add_argument("--database", choices=list(DATABASE_FAULTS), help="default: both")
    parser.add_argument("--only", nargs="+", default=[], choices=names, metavar="SCENARIO")
    options = parser.parse_args()
    databases, binaries = [options.database] if options.database else list(DATABASE_FAULTS), find_binaries()
    if "postgresql" in databases and binaries is None:
        parser.error("PostgreSQL's initdb was not found; install it, or pass --database sqlite")
    if (
        "postgresql" in databases
        and not PGBOUNCER
        and (not options.only or "behind_pgbouncer" in options.only)
    ):
        parser.error("pgbouncer was not found; install it, or choose other scenarios with --only")

    # So that servers and mounts are cleared away then too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    results: list[bool] = []
    for database in databases:
        cluster = throwaway_postgresql(binaries) if binaries and database == "postgresql" else nullcontext()
        usual = plan(database, short=options.short, only=options.only)
        heavy_ones = heavy_plan(short=options.short, only=options.only)
        with cluster as postgresql:
            for scenarios in usual, heavy_ones:
                if scenarios:
                    with staged(postgresql, small_disk=scenarios is usual) as stage:
                        if scenarios is heavy_ones:
                            stage.traffic.pause_seconds = PROBING_PAUSE_SECONDS
                        results += play(stage, database, scenarios)
    print(f"faults: {results.count(True)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
