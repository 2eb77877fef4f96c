"""The tables of the library, version by version."""

# Paths are the file system's own bytes, as not every name is valid text.
_VERSION_1 = (
    "CREATE TABLE files (path BLOB PRIMARY KEY, stamp TEXT NOT NULL, fingerprint TEXT NOT NULL)",
    "CREATE INDEX files_by_fingerprint ON files (fingerprint)",
    """CREATE TABLE recordings (
        fingerprint TEXT PRIMARY KEY, duration REAL NOT NULL, sample_rate INTEGER NOT NULL, channels INTEGER NOT NULL,
        title TEXT NOT NULL, artist TEXT NOT NULL, album TEXT NOT NULL,
        estimated_tuning_hz REAL NOT NULL, warning TEXT NOT NULL)""",
    "CREATE TABLE manual_tunings (fingerprint TEXT PRIMARY KEY, tuning_hz REAL NOT NULL)",
    "CREATE TABLE collection (path BLOB PRIMARY KEY, removed INTEGER NOT NULL DEFAULT 0)",
    "CREATE TABLE collection_folders (path BLOB PRIMARY KEY)",
)
_VERSION_2 = (
    """CREATE TABLE hit_marks (
        query_fingerprint TEXT NOT NULL, query_start REAL NOT NULL, query_end REAL NOT NULL,
        hit_fingerprint TEXT NOT NULL, hit_start REAL NOT NULL, hit_end REAL NOT NULL, is_right INTEGER NOT NULL)""",
    "CREATE INDEX hit_marks_by_query ON hit_marks (query_fingerprint)",
)
# A label's path and duration find it again when editing the file's tags has changed the fingerprint.
_VERSION_3 = (
    """CREATE TABLE labels (
        fingerprint TEXT NOT NULL, kind TEXT NOT NULL, value TEXT NOT NULL, path BLOB, duration REAL NOT NULL,
        PRIMARY KEY (fingerprint, kind))""",
    """CREATE TABLE suggestions (
        fingerprint TEXT NOT NULL, kind TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (kind, fingerprint))""",
)
_NEW_TAGS = ("composer", "work", "movement", "performer", "conductor", "album_artist", "year")
# `names` is a JSON object. It holds for a sound of that duration only, as it is handed on unseen to a changed file.
_VERSION_4 = (
    *(f"ALTER TABLE recordings ADD COLUMN {name} TEXT NOT NULL DEFAULT ''" for name in _NEW_TAGS),
    "ALTER TABLE recordings ADD COLUMN tags_read INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE recordings ADD COLUMN tuning_curve TEXT NOT NULL DEFAULT ''",  # JSON pairs of seconds and Hz
    "CREATE TABLE own_names (fingerprint TEXT PRIMARY KEY, named_duration REAL NOT NULL, names TEXT NOT NULL)",
)
# The user's work is all in `records`, into which `project/upgrading/` copies the earlier tables. A deleted record
# keeps its row, without a value, so that other programs hear of it by its `revision`.
_VERSION_5 = (
    "ALTER TABLE recordings ADD COLUMN sound_hash TEXT NOT NULL DEFAULT ''",
    "CREATE INDEX recordings_by_sound ON recordings (sound_hash, duration)",
    """CREATE TABLE records (
        kind TEXT NOT NULL, subjects TEXT NOT NULL, key BLOB NOT NULL, value TEXT, revision INTEGER NOT NULL,
        PRIMARY KEY (kind, subjects, key))""",
    "CREATE INDEX records_by_revision ON records (revision)",
)

# Each leads from the version before to its own. A new library runs through all of them.
MIGRATIONS = (_VERSION_1, _VERSION_2, _VERSION_3, _VERSION_4, _VERSION_5)
