"""The TLS options of a PostgreSQL URL, from other clients' words into libpq's."""

import os
import ssl
from typing import Any

import certifi


def translate_tls(options: dict[str, Any]) -> None:
    """Change the options in place."""
    # To Prisma, `sslcert` is the server's certificate. To libpq it is the client's, and comes with a key.
    if "sslcert" in options and not _has_client_key(options):
        options.setdefault("sslrootcert", options.pop("sslcert"))
    if options.pop("ssl", False) not in (False, "", "false", "0"):
        options.setdefault("sslmode", "require")
    if options.get("sslmode") == "no-verify":
        options["sslmode"] = "require"
    is_strict = options.pop("sslaccept", None) == "strict"
    authorities = options.get("sslrootcert") or os.environ.get("PGSSLROOTCERT")
    # Anyone can get a certificate from a public authority, so with those the host's name is checked too.
    if (is_strict or authorities == "system") and options.get("sslmode") != "disable":
        options["sslmode"] = "verify-full"
    if options.get("sslmode") == "verify-full" and (is_strict or not _has_default_file("root.crt")):
        authorities = authorities or "system"
    if authorities == "system":
        # psycopg's wheel has its own OpenSSL, which looks for the system's where the wheel was built.
        options["sslrootcert"] = ssl.get_default_verify_paths().cafile or certifi.where()


def _has_client_key(options: dict[str, Any]) -> bool:
    return "sslkey" in options or "PGSSLKEY" in os.environ or _has_default_file("postgresql.key")


def _has_default_file(name: str) -> bool:
    folder = os.path.expandvars(r"%APPDATA%\postgresql") if os.name == "nt" else "~/.postgresql"
    return os.path.exists(os.path.join(os.path.expanduser(folder), name))
