"""What the three commands share: the site, its journal and footage, and the table that goes with them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import MISSING, is_off
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import load_config
from gaitwatch.site.lifecycle import last_run_config
from gaitwatch.verify.footage import Footage, find_footage
from gaitwatch.verify.journals import journal_at, learnt_tables, overview, read_journal
from gaitwatch.verify.notes import Camera, Note, read_notes
from gaitwatch.verify.replaying import Replay
from gaitwatch.verify.times import Calendar, parse_day, zone_named
from gaitwatch.verify.walks import ALL_TIME, Run, Span

log = logging.getLogger(__name__)

_MARGIN_S = 120.0
"""Around the walks that matter: time to learn the background before them, and for the last to end."""


@dataclass(frozen=True)
class Material:
    """`inputs` are files and folders, or a journal. Without any, they are the configured site's own."""

    inputs: Sequence[str]
    config_file: Path | None = None
    model: Path | None = None
    like: str | None = None
    timezone: str | None = None
    date: str | None = None
    start: str | None = None
    workers: int | None = None

    @cached_property
    def named_journal(self) -> Path | None:
        journals = {journal for each in self.inputs if (journal := journal_at(Path(each)))}
        if len(journals) > 1:
            raise InputError(f"{' and '.join(map(str, journals))}: give one site's journal at a time")
        return next(iter(journals), None)

    @cached_property
    def config(self) -> Config:
        config = load_config(self.config_file, self.model)
        if self.config_file or not self.named_journal:
            return config
        last = last_run_config(self.named_journal.parent)
        named = config.models.model_dump(exclude_none=True)
        return last.model_copy(update={"models": last.models.model_copy(update=named)})

    @cached_property
    def journal(self) -> Path | None:
        """Files that come with no config are no site's, whatever ./state holds."""
        own = self.config_file or not self.inputs
        return self.named_journal or (journal_at(self.config.journal_path) if own else None)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(zone_named(self.timezone), parse_day(self.date) if self.date else None)

    @cached_property
    def footage(self) -> list[Footage]:
        paths = [each for each in self.inputs if Path(each).is_dir() or not journal_at(Path(each))]
        if not paths:
            recording = self.config.recording
            folder = (recording and recording.dir) or self.config.state_dir / "recordings"
            if not folder.is_dir():
                raise InputError(f"{folder}: no recordings are there; name some, or give the site's --config")
            paths = [str(folder)]
        start_s = self.calendar.span(self.start)[0] if self.start else 0.0
        return find_footage(paths, self.config, self.like, start_s)

    def beside(self, journal: Path | None) -> "Material":
        """With this as the site's journal, if it is one and no input is."""
        found = journal and not self.named_journal and journal_at(journal)
        return replace(self, inputs=[*self.inputs, str(found)]) if found else self

    def under(self, config_file: Path | None, model: Path | None) -> "Material":
        """The same site and footage with another config or model."""
        inputs = [*dict.fromkeys(each.source.url for each in self.footage), *filter(None, [self.journal])]
        config_file, model = config_file or self.config_file, model or self.model
        return replace(self, inputs=list(map(str, inputs)), config_file=config_file, model=model)

    def cameras(self, replayed: bool) -> dict[str, Camera]:
        """A configured camera counts even if it recorded nothing, so that its walks are never seen."""
        lanes = overview(self._journal())[0] if not replayed else {}
        if not replayed or any(each.recorded for each in self.footage):
            lanes |= {source.name: source.lane_name for source in self.config.sources}
        cameras = {name: Camera(lane) for name, lane in lanes.items()}
        for each in reversed(self.footage) if replayed else ():
            cameras[each.source.name] = Camera(
                each.source.lane_name, Path(each.source.url).name, each.starts_s[0]
            )
        return cameras

    def notes(self, table: Path, replayed: bool) -> list[Note]:
        calendar = self.calendar
        times_s = (
            [s for each in self.footage for s in each.starts_s] if replayed else overview(self._journal())[1]
        )
        days = {datetime.fromtimestamp(time_s, calendar.zone).date() for time_s in times_s}
        if len(days) == 1 and not calendar.day:
            calendar = replace(calendar, day=days.pop())
        return read_notes(table, self.cameras(replayed), calendar)

    def journalled(self, period: Span = ALL_TIME, labelled: bool = False) -> Run:
        return read_journal(self._journal(), period, labelled)

    def replayed(self, periods: Sequence[Span] = (ALL_TIME,), keep_in: Path | None = None) -> Run:
        if self.journal and not self.config_file:
            log.warning("recordings hold no lanes or thresholds; give the site's --config to use its own")
        replay = Replay(self.config, learnt_tables(self.journal, self.config), periods, keep_in)
        run, missed_pose = replay.run(self.footage, self.workers)
        if missed_pose and not is_off():
            log.warning(MISSING)
        return run

    def _journal(self) -> Path:
        if not self.journal:
            place = self.config.journal_path
            raise InputError(f"{place}: no journal is there; give the site's --config, or its state folder")
        return self.journal


def period_of(spans: Sequence[Span], within_s: float = 0.0) -> Span:
    margin_s = _MARGIN_S + within_s
    return min(span[0] for span in spans) - margin_s, max(span[1] for span in spans) + margin_s


def periods_of(spans: Sequence[Span], within_s: float) -> list[Span]:
    """Without the long stretches between them."""
    periods: list[Span] = []
    for start_s, end_s in sorted(period_of([span], within_s) for span in spans):
        if periods and start_s <= periods[-1][1]:
            periods[-1] = periods[-1][0], max(end_s, periods[-1][1])
        else:
            periods.append((start_s, end_s))
    return periods
