"""Keeping pruned entries in files, when JUNJO_AUDIT_ARCHIVE_DIR is set."""

import gzip
import os
import tempfile
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any
from urllib.parse import quote

import orjson

from audit.entries.wire import audit_entry_wire
from audit.models import AuditEntry
from audit.operations.wire import operation_wire
from audit.seals.logs import Log
from junjo.errors import Unavailable
from junjo.files import sync_folder


def archive_entries(root: Path, log: Log, ids: Sequence[str]) -> None:
    """Write one whole, synced file. The same entries get the same name, so a retry adds no second copy."""
    time = log.table.time
    rows = list(log.table.model._base_manager.filter(id__in=ids).order_by(time, "id"))
    if not rows:
        return
    lines = b"".join(orjson.dumps(_line(row)) + b"\n" for row in rows)
    first, digest = getattr(rows[0], time), sha256(" ".join(sorted(ids)).encode()).hexdigest()[:12]
    folder = root / quote(log.name.replace(":", "-"), safe="") / f"{first:%Y-%m-%d}"
    try:
        _write(folder / f"{first:%H%M%S%f}-{digest}.jsonl.gz", gzip.compress(lines, compresslevel=6), root)
    except OSError as error:
        raise Unavailable(f"JUNJO_AUDIT_ARCHIVE_DIR: cannot write to {folder}: {error.strerror}") from None


def _line(row: Any) -> Any:
    if isinstance(row, AuditEntry):
        return {**audit_entry_wire(row), "gameId": row.game_id}
    return operation_wire(row)


def _write(file: Path, content: bytes, root: Path) -> None:
    folders = [root, file.parent.parent, file.parent]
    for folder in folders:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=file.parent, prefix=".draft-")
    try:
        with open(descriptor, "wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(descriptor)
        os.replace(draft, file)
    finally:
        Path(draft).unlink(missing_ok=True)
    # A new name is durable only once the folder that holds it is.
    for folder in folders:
        sync_folder(folder)
