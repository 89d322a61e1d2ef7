from pathlib import Path

import pytest

from deployment.importer.url import read_source_url
from junjo.errors import BadRequest

URL = "postgresql://junjo:p%40ss@db.test:6543/old"
PARTS = {"user": "junjo", "password": "p@ss", "host": "db.test", "port": "6543", "dbname": "old"}


@pytest.mark.parametrize(
    "pasted",
    [
        URL,
        f"{URL}?schema=public&connection_limit=5&pgbouncer=true",
        f'DATABASE_URL="{URL}"\r\n',
        f"export DATABASE_URL='{URL}'",
        URL.replace("%40", "@"),
    ],
)
def test_it_is_read_as_it_is_pasted(pasted):
    address = read_source_url(pasted)
    assert address.parameters.items() >= PARTS.items() and address.schema == "public"


def test_prismas_tls_parameters_are_translated_and_never_weakened():
    parameters = read_source_url(f"{URL}?sslmode=require&sslaccept=strict&sslcert=ca.pem").parameters
    assert (parameters["sslmode"], parameters["sslrootcert"]) == ("verify-full", "ca.pem")
    assert "sslcert" not in parameters


@pytest.mark.parametrize(
    "wrong",
    [
        "",
        "mysql://u:hunter2@db.test/old",
        "postgres://u:hunter2/x@db.test/old",
        "postgres://u:12?hunter2@db.test/old",
        "postgres://u:hunter2@[db/old",
        "postgres://u:hunter2@db.test/old?sslmod=require",
    ],
)
def test_a_wrong_one_is_refused_without_its_password(wrong):
    with pytest.raises(BadRequest) as error:
        read_source_url(wrong)
    assert "SOURCE_URL" in str(error.value) and "hunter2" not in str(error.value)


def test_the_systems_authorities_are_given_as_a_file():
    assert Path(read_source_url(f"{URL}?sslaccept=strict").parameters["sslrootcert"]).is_file()
