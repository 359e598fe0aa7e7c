"""Labelled walks as a set for `evaluate` and `train`: a short recording of each, which holds no image."""

import csv
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Gait
from gaitwatch.gait.files.tables.labels import WALK_COLUMNS
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.contract.readings import Clock, Restart, Sample
from gaitwatch.nodes.contract.recording import SUFFIX, SampleWriter, read_recording, recorded_sources
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.site.backup import clear_errors
from gaitwatch.verify.comparison import paired
from gaitwatch.verify.joining import join
from gaitwatch.verify.material import Material, periods_of
from gaitwatch.verify.walks import Walk, date_of

_MARGIN_S = 3.0
"""Kept on each side of a walk, so that it is found again with the same steps."""
_COLUMNS = ("path", "subject", "label", *WALK_COLUMNS, "source", "started_at")


@dataclass(frozen=True)
class _Label:
    gait: Gait
    subject: str


@dataclass(frozen=True)
class Exported:
    walks: int
    without_walk: int
    """Labels for which the footage holds no walk."""
    doubtful: int
    """Noted walks that were left out, since the label may be someone else's."""


def export_set(material: Material, table: Path | None, within_s: float, folder: Path) -> Exported:
    """The labels are the table's, or else those that operators gave in the journal."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: exists, and is not an empty folder; choose another name")
    notes = material.notes(table, replayed=True) if table else []
    given = [] if table else material.journalled(labelled=True).walks
    if not (spans := [note.span for note in notes] + [walk.span for walk in given]):
        raise InputError(f"{material.journal}: no walk has a label; label some, or give a --table")
    with tempfile.TemporaryDirectory(prefix="gaitwatch-") as scratch:
        run = material.replayed(periods_of(spans, within_s), Path(scratch))
        passages = join(notes, run, within_s)
        labels = {
            each.walks[0]: _Label(each.note.gait, each.note.subject or f"walker-{each.note.number}")
            for each in passages
            if each.walks and not each.doubtful
        }
        for old, new in paired(given, run.walks):
            if old and old.label and new:
                labels[new] = _Label(old.label, old.record.get("incident") or old.record["id"])
        if not labels:
            raise InputError("the footage holds none of the labelled walks; check that it is of their time")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _write(labels, Path(scratch), folder)
    if material.journal:
        with clear_errors(material.journal), Journal(material.journal, create=False) as journal:
            log_action(journal, None, "exported", detail=f"a set of {len(labels)} labelled walks")
    doubtful = sum(each.doubtful for each in passages)
    return Exported(len(labels), len(passages) + len(given) - len(labels) - doubtful, doubtful)


def _write(labels: Mapping[Walk, _Label], kept: Path, folder: Path) -> None:
    walks = sorted(labels, key=lambda walk: walk.span)
    paths = {walk: f"{n:04}_{walk.source}_{labels[walk].gait}{SUFFIX}" for n, walk in enumerate(walks, 1)}
    for recording in kept.iterdir():
        for name, settings in recorded_sources(recording).items():
            source = SourceSettings(name=name, url=str(recording), **settings)
            for walk, samples in _cut(source, [walk for walk in walks if walk.source == name]).items():
                with SampleWriter(folder / paths[walk], {name: source}) as writer:
                    for session, wall_s, sample in samples:
                        writer.write(name, session, wall_s, sample)
    with (folder / "labels.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(_COLUMNS)
        for walk in walks:
            label, place = labels[walk], (walk.record[key] for key in ("start_s", "end_s", "track"))
            table.writerow(
                [paths[walk], label.subject, label.gait, *place, walk.source, date_of(walk.span[0])]
            )


def _cut(source: SourceSettings, walks: list[Walk]) -> dict[Walk, list[tuple[str, float, Sample]]]:
    """`walks` are in order of their starts."""
    cuts: dict[Walk, list[tuple[str, float, Sample]]] = defaultdict(list)
    epoch_s, session, waiting, begun = 0.0, 0, walks[::-1], list[Walk]()
    for reading in read_recording(Path(source.url), source.name) if walks else ():
        if isinstance(reading, Clock):
            epoch_s, session = reading.epoch_s, session + isinstance(reading, Restart)
            continue
        wall_s = epoch_s + reading.time_s
        while waiting and waiting[-1].span[0] - _MARGIN_S <= wall_s:
            begun.append(waiting.pop())
        begun = [walk for walk in begun if wall_s <= walk.span[1] + _MARGIN_S]
        for walk in begun:
            if walk.record["start_s"] - _MARGIN_S <= reading.time_s <= walk.record["end_s"] + _MARGIN_S:
                cuts[walk].append((str(session), wall_s, reading))
    return cuts
