"""A database's error as one line for whoever runs a command."""

from django.db import connection


def explain(error: BaseException) -> str:
    # The driver's own error is at the bottom.
    while error.__cause__ or (error.__context__ and not hasattr(error, "sqlstate")):
        error = error.__cause__ or error.__context__ or error
    reason, state = str(error).partition("\n")[0], getattr(error, "sqlstate", None)
    role = connection.settings_dict["USER"] or "the role"
    schema = connection.settings_dict.get("SCHEMA") or "public"
    if state in ("42501", "3F000"):  # No privilege; no schema that it may use.
        return (
            f"the database role may not create or use Junjo's tables ({reason}); connect as their owner,"
            f" or have an administrator run GRANT USAGE, CREATE ON SCHEMA {schema} TO {role}"
        )
    if state == "42P01" or reason.startswith("no such table"):
        return f"the database is not set up ({reason}); run `junjo migrate`"
    if "query_wait_timeout" in reason:
        return f"the pooler had no free connection ({reason}); Junjo needs a pool of at least 2"
    return f"cannot use the database (see DATABASE_URL): {reason}"
