"""The tables of format 3 that add up `summaries`, and the triggers that keep them true.

This is part of a migration, so a change needs a new format.
"""

from collections.abc import Iterator

# Peaks are counted in bands that narrow toward 1, where thresholds lie close together.
_BAND = """CASE WHEN {0} < 0 THEN -1 WHEN {0} < 50000000 THEN 0 WHEN {0} < 90000000 THEN {0} - {0} % 1000000
    WHEN {0} < 99000000 THEN {0} - {0} % 100000 WHEN {0} < 99900000 THEN {0} - {0} % 10000
    ELSE {0} - {0} % 1000 END"""
_QUARTER = "CAST(ROW.time_s / 900 AS INTEGER)"
_KIND = {"source": "ROW.source", "gait": "ROW.gait", "outcome": "ROW.outcome"}
_SERIES = {"source": "ROW.source", "model": "ROW.model"}

# The table, what a summary adds to its `walks`, and its key. Nothing is added where part of the key is null.
_TOTALS = [
    (
        "by_kind",
        1,
        _KIND | {"label": "ROW.label", "agreed": "ROW.label IN (ROW.gait, nullif(ROW.alert_gait, '')) IS 1"},
    ),
    ("by_day", 1, {"day": "CAST(ROW.time_s / 86400 AS INTEGER)"} | _KIND),
    ("by_quarter", 1, {"quarter": _QUARTER, "outcome": "ROW.outcome"}),
    ("by_clock", 1, _SERIES | {"quarter": f"CASE WHEN ROW.peak NOT NULL THEN {_QUARTER} % 96 END"}),
    ("by_peak", 1, _SERIES | {"band": _BAND.format("ROW.peak"), "label": "ROW.label"}),
    ("by_peak", -1, _SERIES | {"band": _BAND.format("ROW.earlier"), "label": "ROW.label"}),
]


def statements() -> Iterator[str]:
    for table, key in {table: ", ".join(key) for table, _, key in _TOTALS}.items():
        yield f"CREATE TABLE {table} ({key}, walks INTEGER NOT NULL, PRIMARY KEY ({key})) WITHOUT ROWID"
    added, removed = "".join(_changes("new", 1)), "".join(_changes("old", -1))
    yield f"CREATE TRIGGER summary_added AFTER INSERT ON summaries BEGIN {added} END"
    yield f"CREATE TRIGGER summary_removed AFTER DELETE ON summaries BEGIN {removed} END"
    yield (
        "CREATE TRIGGER summary_relabelled AFTER UPDATE OF label ON summaries BEGIN"
        f" {''.join(_changes('old', -1, 'label'))} {''.join(_changes('new', 1, 'label'))} END"
    )


def _changes(row: str, sign: int, only_with: str | None = None) -> Iterator[str]:
    for table, weight, key in _TOTALS:
        if only_with in (None, *key):
            columns = ", ".join(key)
            values = ", ".join(f"{value} AS {column}" for column, value in key.items()).replace("ROW", row)
            known = " AND ".join(f"{column} NOT NULL" for column in key)
            yield (
                f"INSERT INTO {table} SELECT *, {sign * weight} FROM (SELECT {values}) WHERE {known}"
                f" ON CONFLICT ({columns}) DO UPDATE SET walks = walks + excluded.walks;"
                f" DELETE FROM {table} WHERE walks = 0 AND ({columns}) = (SELECT {values});"
            )
