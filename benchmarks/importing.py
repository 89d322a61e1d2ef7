"""Time and memory of `junjo importoriginal`: `scripts/with-postgres python -m benchmarks.importing`."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.report import print_table, verdict
from benchmarks.shape import ENTRIES_PER_GROUP, MEMBERS_PER_GROUP, SIZES
from tests.support.environment import POSTGRESQL_URL
from tests.support.original import Original
from tests.support.servers import ROOT, Deployment

TARGET_SECONDS, TARGET_MEGABYTES = 300, 300

# Ids begin with the time, as cuids do. Neighbours in time belong to different groups, as in a real log.
SOURCE = """
    CREATE FUNCTION cuid(kind text, n bigint) RETURNS text IMMUTABLE LANGUAGE sql
        AS $$ SELECT 'c' || lpad(to_hex(n), 8, '0') || left(md5(kind || n::text), 16) $$;
    CREATE FUNCTION at(n bigint) RETURNS timestamp IMMUTABLE LANGUAGE sql
        AS $$ SELECT timestamp '2026-06-01' + n * interval '5.001 s' $$;
    INSERT INTO "Game" (id, name) VALUES ('cgame', 'Benchmark');
    INSERT INTO "Group" (id, "gameId", kind, name, visibility, metadata)
        SELECT cuid('g', n), 'cgame', 'guild', 'Guild ' || n, 'public', '{{"level": 7}}'
        FROM generate_series(0, {groups} - 1) n;
    INSERT INTO "Role" (id, "groupId", name, priority)
        SELECT cuid('r', n), cuid('g', n % {groups}), 'Rank ' || n / {groups}, n / {groups}
        FROM generate_series(0, 4 * {groups} - 1) n;
    INSERT INTO "RolePermission" SELECT id, 'key.' || n FROM "Role", generate_series(1, 10) n;
    INSERT INTO "JunjoUser" SELECT cuid('u', n), at(n) FROM generate_series(0, {members} - 1) n;
    INSERT INTO "ExternalIdentity" SELECT cuid('i', n), 'cgame', cuid('u', n), 'player-' || n, at(n)
        FROM generate_series(0, {members} - 1) n;
    INSERT INTO "GroupMember" (id, "groupId", "junjoUserId", status, metadata, "joinedAt")
        SELECT cuid('m', n), cuid('g', n % {groups}), cuid('u', n), 'active', '{{"class": "bard"}}', at(n)
        FROM generate_series(0, {members} - 1) n;
    INSERT INTO "MemberRole" SELECT cuid('m', n), cuid('r', n % (4 * {groups}))
        FROM generate_series(0, {members} - 1) n;
    INSERT INTO "Invitation" (id, "groupId", code, "targetUserId", "createdAt")
        SELECT cuid('v', n), cuid('g', n % {groups}), left(md5(n::text), 16), 'player-' || n, at(n)
        FROM generate_series(0, 10 * {groups} - 1) n;
    INSERT INTO "AuditEntry" SELECT
            cuid('a', n), cuid('g', m % {groups}), CASE WHEN n % 2 = 0 THEN cuid('u', m) END,
            (ARRAY['member.joined', 'role.assigned', 'member.left', 'member.notes.updated'])[n % 4 + 1],
            'player-' || m, jsonb_build_object('memberId', cuid('m', m), 'via', 'public-join'), at(n), 'cgame'
        FROM generate_series(0, {entries} - 1) n, LATERAL (SELECT n * 7919::bigint % {members} AS m) member;
    ANALYZE;
"""


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.importing", description=__doc__)
    parser.add_argument("--size", choices=SIZES, help="only this source; by default both")
    parser.add_argument("--database", choices=["sqlite", "postgresql"], help="only this target")
    options = parser.parse_args()
    if not POSTGRESQL_URL:
        parser.error("the source needs TEST_DATABASE_URL; scripts/with-postgres provides one")

    rows = []
    for groups in [SIZES[options.size]] if options.size else SIZES.values():
        members, entries = groups * MEMBERS_PER_GROUP, groups * ENTRIES_PER_GROUP
        with tempfile.TemporaryDirectory(prefix="junjo-bench-") as folder, Original(Path(folder)) as original:
            original.create_tables()
            original.execute(SOURCE.format(groups=groups, members=members, entries=entries))
            for database, server_url in (("SQLite", ""), ("PostgreSQL", POSTGRESQL_URL)):
                if options.database not in (None, database.lower()):
                    continue
                with Deployment(Path(folder), server_url) as target:
                    seconds, busy, megabytes = _measure(target, original.url)
                met = verdict(seconds < TARGET_SECONDS and megabytes < TARGET_MEGABYTES)
                figures = (f"{figure:,.0f}" for figure in (members, entries, seconds, busy, megabytes))
                rows.append([database, *figures, met])
    header = ["Target", "Members", "Audit entries", "Seconds", "Own CPU seconds", "Peak MB", ""]
    print_table(f"Importing, against {TARGET_SECONDS} s and {TARGET_MEGABYTES} MB", header, rows)


def _measure(target: Deployment, url: str) -> tuple[float, float, float]:
    started = time.perf_counter()
    command = [sys.executable, "-m", "junjo", "importoriginal", url]
    process = subprocess.Popen(command, cwd=ROOT, env=target.environment(), stdout=sys.stderr)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit("the import failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return (
        time.perf_counter() - started,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss * bytes_per_unit / 1e6,
    )


if __name__ == "__main__":
    main()
