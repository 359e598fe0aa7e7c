"""The events that a sink refused. They stay in the journal until sent again, dismissed or too old."""

import json
from typing import NamedTuple

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Event

_OF_SINK = "sink = coalesce(?, sink)"


class Refusal(NamedTuple):
    sink: str
    why: str
    event: Event


class Refusals:
    """Those of one sink, or of all."""

    def __init__(self, journal: Journal, sink: str | None = None) -> None:
        self._journal = journal
        self._sink = sink

    def add(self, seq: int, why: str) -> None:
        query = "INSERT OR REPLACE INTO refused SELECT ?, seq, ?, 0 FROM events WHERE seq = ?"
        self._journal.db.execute(query, (self._sink, why, seq))

    def remove(self, seq: int | None = None) -> int:
        query = f"DELETE FROM refused WHERE {_OF_SINK} AND seq = coalesce(?, seq)"
        return self._journal.db.execute(query, (self._sink, seq)).rowcount

    def ask_again(self) -> int:
        return self._journal.db.execute(
            f"UPDATE refused SET again = 1 WHERE {_OF_SINK}", (self._sink,)
        ).rowcount

    def count(self) -> int:
        return self._journal.db.execute(
            f"SELECT count(*) FROM refused WHERE {_OF_SINK}", (self._sink,)
        ).fetchone()[0]

    def listed(self, only_asked: bool = False) -> list[Refusal]:
        rows = self._journal.db.execute(
            f"SELECT sink, why, kind, record FROM refused JOIN events USING (seq) WHERE {_OF_SINK}"
            " AND again >= ? ORDER BY seq",
            (self._sink, only_asked),
        )
        return [Refusal(sink, why, Event(kind, json.loads(record))) for sink, why, kind, record in rows]
