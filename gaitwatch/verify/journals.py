"""What a site's journal says: its walks, when its cameras were blind, and what it has learnt."""

import contextlib
import json
import math
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gaitwatch.gait.evidence import ROUTES, Gait
from gaitwatch.nodes.alert import counts
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning, thresholds
from gaitwatch.nodes.alert.schema import FORMAT
from gaitwatch.nodes.contract.messages import Tables
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.backup import clear_errors
from gaitwatch.verify.walks import Gap, Run, Span, Walk, unix_time

_SQLITE = b"SQLite format 3\0"
_BLIND = ("down", "paused", "stopped", "ended")
_WALKS = """
    SELECT walk.record, label, alert.record FROM events AS walk LEFT JOIN walks USING (seq)
    LEFT JOIN events AS alert ON alert.id = walk.id AND alert.kind = 'alert'
    WHERE walk.kind = 'walk' AND (label NOT NULL OR NOT :labelled) AND {time_s} BETWEEN :since AND :until
    ORDER BY walk.seq
"""
_TIME_S = "CAST(strftime('%s', json_extract(walk.record, '$.time')) AS REAL)"


def journal_at(path: Path) -> Path | None:
    """The journal, if this is one or a site's state folder."""
    if path.is_dir():
        path = Config(state_dir=path).journal_path
    try:
        with path.open("rb") as file:
            return path if file.read(len(_SQLITE)) == _SQLITE else None
    except OSError:  # it is reported when it is read as something else
        return None


def read_journal(path: Path, period: Span, labelled: bool = False) -> Run:
    """The walks that ended within `period`, or only those of them that have a label."""
    with _opened(path) as journal:
        wanted = {"labelled": labelled, "since": period[0], "until": period[1]}
        rows = journal.db.execute(_WALKS.format(time_s=_TIME_S), wanted)
        walks, counted = [_walk(*row) for row in rows], counts.by_reason(journal.db, None, *period)
        return Run(walks, gaps=list(_gaps(journal)), journalled=True, counted=counted)


def overview(path: Path) -> tuple[dict[str, str], list[float]]:
    """Each source's latest lane, and the times of the first walk and the last."""
    lanes = """
        SELECT source, json_extract(record, '$.lane') FROM events
        WHERE seq IN (SELECT max(seq) FROM events GROUP BY kind, source) ORDER BY kind = 'walk'
    """
    ends = f"SELECT {_TIME_S} FROM events AS walk WHERE +kind = 'walk' ORDER BY seq {{}} LIMIT 1"
    with _opened(path) as journal:
        times_s = [time_s for way in ("ASC", "DESC") for (time_s,) in journal.db.execute(ends.format(way))]
        return {source: lane or source for source, lane in journal.db.execute(lanes)}, times_s


def learnt_tables(path: Path | None, config: Config) -> Tables | None:
    """What the site would judge with under this config."""
    if not (path and config.learning.enabled):
        return None
    with _opened(path) as journal:
        if not journal.db.execute("SELECT 1 FROM states UNION ALL SELECT 1 FROM learnt LIMIT 1").fetchone():
            return None
    with _opened(path, to_write=True) as copy:
        if config.sources:
            thresholds.note_config(copy, config)
        taught = {route: Learning(copy, config).in_force(route)[1] for route in ROUTES}
    models = {route: each.model.to_dict() for route, each in taught.items()}
    return Tables(models, {route: each.biases for route, each in taught.items()})


@contextlib.contextmanager
def _opened(path: Path, to_write: bool = False) -> Iterator[Journal]:
    """Opening would upgrade the journal of a site that runs an earlier release, or change a backup.

    Those are copied first.
    """
    with clear_errors(path), tempfile.TemporaryDirectory(prefix="gaitwatch-") as folder:
        with contextlib.closing(sqlite3.connect(path)) as db:
            found, mode = db.execute("SELECT * FROM pragma_user_version, pragma_journal_mode").fetchone()
            if found <= FORMAT and (to_write or found < FORMAT or mode != "wal"):
                with contextlib.closing(sqlite3.connect(path := Path(folder) / path.name)) as copy:
                    db.backup(copy)
        with Journal(path, create=False) as journal:
            yield journal


def _walk(text: str, label: Gait | None, alert_text: str | None) -> Walk:
    walk = Walk(json.loads(text))
    delay_s = unix_time(json.loads(alert_text)["time"]) - walk.span[0] if alert_text else None
    return Walk(walk.record, delay_s, label)


def _gaps(journal: Journal) -> Iterator[Gap]:
    next_s: dict[str, float] = {}
    for (text,) in journal.db.execute("SELECT record FROM events WHERE kind = 'status' ORDER BY seq DESC"):
        status = json.loads(text)
        source, time_s = status["source"], unix_time(status["time"])
        if status["state"] in _BLIND:
            yield Gap(source, (time_s, next_s.get(source, math.inf)), status["state"])
        next_s[source] = time_s
