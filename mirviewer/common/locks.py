"""Taking turns with other programs. SQLite's lock on an empty file works on every system, and ends with its process."""

import sqlite3
from contextlib import closing
from pathlib import Path


def locked(path: Path, patience_seconds: float) -> closing[sqlite3.Connection]:
    """It holds until it is closed. Raises `sqlite3.OperationalError` if another has it for longer than that."""
    if path.exists() and path.stat().st_size:
        path.write_bytes(b"")
    connection = sqlite3.connect(path, patience_seconds, check_same_thread=False)
    try:
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        connection.close()
        raise
    return closing(connection)
