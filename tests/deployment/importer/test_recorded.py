"""A database that the original filled gives the responses that the original gave.

It is kept outside the repository: in ORIGINAL_DB_DIR, or else in ../shared/inputs/original-db.
"""

import json
import os
from pathlib import Path

import pytest

from tests.support.environment import ADMIN_TOKEN, POSTGRESQL_URL
from tests.support.original import Original
from tests.support.recordings import comparable
from tests.support.servers import ROOT

FOLDER = Path(os.environ.get("ORIGINAL_DB_DIR", ROOT.parent / "shared" / "inputs" / "original-db"))

pytestmark = [
    pytest.mark.skipif(not POSTGRESQL_URL, reason="needs TEST_DATABASE_URL"),
    pytest.mark.skipif(not FOLDER.is_dir(), reason=f"there is no {FOLDER}; set ORIGINAL_DB_DIR"),
    pytest.mark.exhaustive,
]


def read(name):
    return json.loads((FOLDER / name).read_bytes())


@pytest.fixture(scope="module")
def server(target, tmp_path_factory):
    with Original(tmp_path_factory.mktemp("original")) as original:
        for table, columns in read("columns.json").items():
            described = ", ".join(f'"{name}" {kind}' for name, kind, _ in columns)
            original.execute(f'CREATE TABLE "{table}" ({described})')
            with original.connection.cursor().copy(f'COPY "{table}" FROM STDIN (FORMAT csv, HEADER)') as copy:
                copy.write((FOLDER / f"{table}.csv").read_bytes())
        result = target.run("importoriginal", original.url)
    assert result.returncode == 0, result.stderr
    return target.serve(JUNJO_BACKGROUND_WORK=0, WEB_CONCURRENCY=1)


def test_every_response_is_as_recorded(server):
    responses = read("answers.json")
    assert responses
    for recorded in responses:
        caller = server.api(ADMIN_TOKEN if recorded["key"] == "admin" else recorded["key"])
        response, body = caller.request(recorded["method"], recorded["path"]), recorded["body"]
        expected = recorded["status"], comparable(body, body)
        assert (response.status, comparable(response.body, body)) == expected, recorded["path"]


def test_keys_and_passcodes_still_work(server):
    secrets, callers = read("secrets.json"), {}
    for key in secrets["apiKeys"]:
        assert server.api(key["key"]).get("/v1/whoami").status == (401 if key["revoked"] else 200)
        if not key["revoked"]:
            callers[key["gameId"]] = server.api(key["key"])
    for each in secrets["passcodes"]:
        join = f"/v1/groups/{each['groupId']}/join"
        for passcode, status in ((each["passcode"] + "x", 403), (each["passcode"], 201)):
            assert (
                callers[each["gameId"]].post(join, {"userId": "new", "passcode": passcode}).status == status
            )
