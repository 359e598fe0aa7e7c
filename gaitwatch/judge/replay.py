"""Sends files through the real processes, with a journal of their own that is then thrown away."""

import contextlib
import importlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.nodes.alert.delivery import NO_SINKS
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import MAX_SOURCES, BusSettings, Config, SourceSettings
from gaitwatch.site.processes import Pipeline

_BATCH = 1000


def demo_clips() -> list[Path]:
    folder = Path(next(iter(importlib.import_module("gaitwatch.replay_data").__path__))).resolve()
    return [clip.path for clip in read_labels(folder / "labels.csv")]


@contextlib.contextmanager
def scratch_config(config: Config, sources: list[SourceSettings], deliver: bool = False) -> Iterator[Config]:
    """The configuration with nothing left in it that could disturb a running site."""
    if len(sources) > MAX_SOURCES:
        raise InputError(
            f"{len(sources)} inputs are more than the limit; give at most {MAX_SOURCES} at a time"
        )
    sources = [
        each if _is_a_view(each, config) else each.model_copy(update={"lane": None}) for each in sources
    ]
    with tempfile.TemporaryDirectory(prefix="gaitwatch-") as folder:
        changes = {"state_dir": Path(folder), "sources": sources, "recording": None, "bus": BusSettings()}
        yield config.model_copy(update=changes if deliver else changes | NO_SINKS)


def _is_a_view(source: SourceSettings, config: Config) -> bool:
    """Of its lane. Files that only borrow a camera's settings may show anyone, at any time."""
    return any(
        own.name == source.channel or (own.is_file and Path(own.url).resolve() == Path(source.url).resolve())
        for own in config.sources
    )


def follow(pipeline: Pipeline, config: Config) -> Iterator[Event]:
    """Runs the pipeline to its end, if it has one, and gives each event as it is journalled."""
    seq, done = 0, False
    with Journal(config.journal_path) as journal:
        while not done:
            pipeline.step()
            done = pipeline.supervisor.done
            while events := journal.since(seq, _BATCH):
                seq = events[-1].record["seq"]
                yield from events
