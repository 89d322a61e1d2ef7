"""Folding in SQL, for columns with no folded copy: `name__folded__contains`, `order_by("name__folded")`."""

from functools import cache
from typing import Any

from django.db import models
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from junjo.names.folding import fold

# Latin, Greek, Cyrillic, Armenian and Georgian with their accents, curly quotes, and full-width ASCII.
_ALPHABETS = [(0xC0, 0x590), (0x1C90, 0x1CC0), (0x1E00, 0x2020), (0xFF01, 0xFF5F)]


@models.CharField.register_lookup
@models.TextField.register_lookup
class Folded(models.Transform):
    """SQLite calls `fold` itself. PostgreSQL translates letters, with the same result in most alphabets."""

    lookup_name = "folded"
    function = "JUNJO_FOLD"
    bilateral = True

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        text, params = compiler.compile(self.lhs)
        lowered = f'LOWER({text} COLLATE "C")'
        # Translating is slow, and text in ASCII needs none.
        is_ascii = f"OCTET_LENGTH({text}) = LENGTH({text})"
        return f"(CASE WHEN {is_ascii} THEN {lowered} ELSE {_translation().format(lowered)} END)", params * 4


@receiver(connection_created)
def _teach_sqlite(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(
            Folded.function, 1, lambda text: text and fold(text), deterministic=True
        )


@cache
def _translation() -> str:
    """SQL around `{}`. TRANSLATE drops the characters for which it has no replacement."""
    letters = [chr(point) for start, end in _ALPHABETS for point in range(start, end)]
    folded = {letter: fold(f"a{letter}")[1:] for letter in letters}
    single = {
        letter: to for letter, to in folded.items() if to != letter and len(to) == 1 and to not in "{}%\\"
    }
    dropped = "".join(letter for letter, to in folded.items() if not to)
    replacements = "".join(single.values()).replace("'", "''")
    sql = f"TRANSLATE({{}}, '{''.join(single)}{dropped}', '{replacements}')"
    for letter in "ßẞæÆœŒþÞ":
        sql = f"REPLACE({sql}, '{letter}', '{folded[letter]}')"
    return sql
