"""Journals of a busy site: real walks' records and details, repeated at twelve cameras' pace."""

import json
import random
import time
import uuid
from pathlib import Path

from benchmarks.clips import real_data
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.alert.details import PIECE_BITS, piece_range
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.summaries import summarise
from gaitwatch.nodes.alert.verdicts import Event, iso_time
from gaitwatch.nodes.contract.settings import Config
from tests.harness.site import CLIPS

CAMERAS = [f"camera-{number}" for number in range(12)]
_WALK_EVERY_S = 2.5
_THRESHOLD = 0.9
_LABELLED_SHARE = 0.3
"""Of those that meet the rule."""
_AT_ONCE = 10_000


def ordinary_walks() -> list[Event]:
    """Of healthy people, side-on and approaching; or else the simulated one."""
    data, config = real_data(), Config()
    files = [CLIPS / "normal.mp4"]
    if data:
        files = [
            *sorted(data.glob("video/side/*.mp4"))[::12],
            *sorted(data.glob("video/approach/*.mp4"))[::4],
        ]
    sources = [source for file in files for source in Inputs(config).sources(file)]
    events = [event for source in sources for event, _ in Chain(config).events(source)]
    return [event for event in events if event.kind == "walk" and event.record["gait"] == "normal"]


def bytes_a_walk(path: Path, walks: list[Event], count: int = 3000) -> tuple[float, float]:
    """On disk, with indexes and the unused parts of pages; and of the same walks as JSON alone."""
    with Journal(path) as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        (before,) = journal.db.execute("PRAGMA page_count").fetchone()
        for number in range(count):
            walk = walks[number % len(walks)]
            journal.append(Event("walk", _placed(walk.record, number, count), walk.details))
        after, size = journal.db.execute("SELECT * FROM pragma_page_count, pragma_page_size").fetchone()
    as_json = sum(len(json.dumps([walk.record, walk.details], default=float)) for walk in walks)
    return (after - before) * size / count, as_json / len(walks)


def fill(path: Path, walks: list[Event], count: int) -> None:
    """The site is on trial, so no walk has alerted; one in a hundred would have. Each is packed only once."""
    chance = random.Random(0)
    path.parent.mkdir(parents=True, exist_ok=True)
    with Journal(path) as journal:
        db = journal.db
        for pragma in ("journal_mode = OFF", "synchronous = OFF", "cache_size = -500000"):
            db.execute(f"PRAGMA {pragma}")
        for number, walk in enumerate(walks):
            journal.append(Event("walk", _placed(walk.record, number, count), walk.details))
        query = "SELECT bytes FROM pieces WHERE piece >= ? AND piece < ?"
        pieces = [[piece for (piece,) in db.execute(query, piece_range(n + 1))] for n in range(len(walks))]
        for start in range(len(walks), count, _AT_ONCE):
            numbers = range(start, min(start + _AT_ONCE, count))
            with journal.transaction():
                for number in numbers:
                    record, seq = _placed(walks[number % len(walks)].record, number, count), number + 1
                    peak = round(chance.betavariate(0.5, 1.7), 8)
                    record |= {"seq": seq, "peak": peak, "withheld": peak >= _THRESHOLD}
                    record["gait"] = "left_limp" if peak > 0.5 else "normal"
                    label = "normal" if record["withheld"] and chance.random() < _LABELLED_SHARE else None
                    text = json.dumps(record, separators=(",", ":"))
                    values = seq, record["id"], record["source"], time.time(), text
                    db.execute("INSERT INTO events VALUES (?, 'walk', ?, ?, ?, ?)", values)
                    db.execute("INSERT INTO walks VALUES (?, ?, NULL, '{}')", (seq, label))
                    own = enumerate(pieces[number % len(walks)], seq << PIECE_BITS)
                    db.executemany("INSERT INTO pieces VALUES (?, ?)", own)
                summarise(db, numbers.stop, len(numbers))


def _placed(record: dict, number: int, count: int) -> dict:
    at = iso_time(time.time() - _WALK_EVERY_S * (count - number))
    return record | {"id": str(uuid.uuid4()), "source": CAMERAS[number % 12], "input": None, "time": at}
