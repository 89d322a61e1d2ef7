"""The original's DATABASE_URL, which is Prisma's dialect and not libpq's."""

import re
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from psycopg import pq

from junjo.db.config import FOREIGN_OPTIONS
from junjo.db.tls import translate_tls
from junjo.errors import BadRequest
from junjo.text import validation_error_in

_NOT_A_URL = "SOURCE_URL must look like postgresql://user:password@host:5432/name"
# As it stands in an .env file.
_ASSIGNMENT = re.compile(r"""\A(?:(?:export\s+)?DATABASE_URL\s*=\s*)?(["']?)(.*)\1\Z""")
_PRISMAS_OWN = {"connection_limit", "pgbouncer", *FOREIGN_OPTIONS}


class SourceAddress(NamedTuple):
    parameters: dict[str, str]
    schema: str


def read_source_url(text: str) -> SourceAddress:
    """No error quotes the URL, which holds a password."""
    try:
        url = urlsplit(_ASSIGNMENT.sub(r"\2", text.strip()))
        parts = {"user": url.username, "password": url.password, "port": url.port, "dbname": url.path[1:]}
    except ValueError:
        raise BadRequest(f"{_NOT_A_URL}, with any / ? or # in the password percent-encoded") from None
    if (
        url.scheme not in ("postgres", "postgresql")
        or "@" in url.path + url.fragment
        or validation_error_in(text)
    ):
        raise BadRequest(_NOT_A_URL)
    given = {name: unquote(str(value)) for name, value in (parts | {"host": url.hostname}).items() if value}
    for name, _, value in (pair.partition("=") for pair in url.query.split("&") if pair):
        if name not in _PRISMAS_OWN:
            given[name] = unquote(value)
    schema = given.pop("schema", "") or "public"
    if "sslidentity" in given:
        raise BadRequest("sslidentity cannot be read; give the client's PEM files as sslcert and sslkey")
    translate_tls(given)
    if unknown := given.keys() - {option.keyword.decode() for option in pq.Conninfo.get_defaults()}:
        if not (name := min(unknown)).isidentifier():
            raise BadRequest(_NOT_A_URL)  # It may be the rest of a password.
        raise BadRequest(f"SOURCE_URL has a parameter that neither Prisma nor libpq knows: {name}")
    return SourceAddress({"connect_timeout": "10", "application_name": "junjo import", **given}, schema)
