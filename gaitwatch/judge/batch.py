"""Many inputs, on every core. What they give comes in their order, just as it would from one process."""

import contextlib
import itertools
import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import Self

import cv2

from gaitwatch.gait.errors import InputError
from gaitwatch.judge.chain import Chain, Watcher
from gaitwatch.judge.pictures import MaskWriter, plot_walk
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config, SourceSettings

_INPUTS_WORTH_A_POOL, _BYTES_WORTH_A_POOL = 8, 20e6
"""A worker takes about as long to start as a short clip does to judge."""


@dataclass(frozen=True)
class Outputs:
    """What is written besides the records."""

    masks: Path | None = None
    tracks: Path | None = None
    video: Path | None = None
    report: Path | None = None
    plot: Path | None = None

    def among_others(self, name: str) -> Self:
        tracks, video = (file and file.with_stem(f"{file.stem}_{name}") for file in (self.tracks, self.video))
        return replace(self, masks=self.masks and self.masks / name, tracks=tracks, video=video)


@dataclass(frozen=True)
class MissedPose:
    """There were pictures, and no weights."""


Job = tuple[SourceSettings, Outputs] | InputError
"""An input that was refused keeps its place."""
Result = Event | InputError | MissedPose
Bar = Callable[[str], contextlib.AbstractContextManager[Watcher | None]]


def judge_all(config: Config, jobs: Sequence[Job], workers: int | None, bar: Bar) -> Iterator[Result]:
    """`bar` gives a watcher for each file that is read in this process."""
    chain, seq = Chain(config), itertools.count(1)
    workers = workers or _workers_for([job[0] for job in jobs if not isinstance(job, InputError)])
    results: Iterator[Result]
    if workers == 1:
        results = (result for job in jobs for result in _judge(chain, job, bar))
    else:
        results = _pooled(config, jobs, workers)
    for result in results:
        if isinstance(result, Event):
            result.record["seq"] = next(seq)
        yield result


def _workers_for(sources: list[SourceSettings]) -> int:
    size = sum(path.stat().st_size for source in sources if (path := Path(source.url)).exists())
    if len(sources) < 2 or (len(sources) < _INPUTS_WORTH_A_POOL and size < _BYTES_WORTH_A_POOL):
        return 1
    from joblib import cpu_count

    return min(cpu_count(), len(sources))


def _judge(chain: Chain, job: Job, bar: Bar) -> Iterator[Result]:
    if isinstance(job, InputError):
        yield job
        return
    try:
        with bar(job[0].url) as watcher:
            yield from _events(chain, *job, [watcher] if watcher else [])
    except InputError as error:
        yield error
    if chain.missed_pose:
        yield MissedPose()


def _events(
    chain: Chain, source: SourceSettings, outputs: Outputs, watchers: list[Watcher]
) -> Iterator[Event]:
    with contextlib.ExitStack() as stack:
        if outputs.video:
            from gaitwatch.judge.marked_video import VideoWriter

            source = source.awake()
            watchers.append(stack.enter_context(VideoWriter(outputs.video, posing=bool(chain.weights))).add)
        on_mask = MaskWriter(outputs.masks).write if outputs.masks else None
        for event, evidence in chain.events(source, on_mask, outputs.tracks, watchers):
            yield event
            name = f"{source.name}_walk{evidence.walk}"
            if outputs.report and event.kind == "walk":
                from gaitwatch.judge.report import write_report

                write_report(evidence, event.record, outputs.report / f"{name}.html")
            if outputs.plot and event.kind == "walk":
                plot_walk(evidence, event.record, outputs.plot / f"{name}.png")


def _pooled(config: Config, jobs: Sequence[Job], workers: int) -> Iterator[Result]:
    from joblib import Parallel, delayed

    pool = Parallel(workers, return_as="generator", batch_size=1)
    for told in pool(delayed(_in_worker)(config, job) for job in jobs):
        for each in told:
            if isinstance(each, logging.LogRecord):
                logging.getLogger(each.name).handle(each)
            else:
                yield each


def _in_worker(config: Config, job: Job) -> list[Result | logging.LogRecord]:
    """Warnings go back among the results, to be said in their place."""
    cv2.setNumThreads(1)
    told: SimpleQueue[Result | logging.LogRecord] = SimpleQueue()
    logger, handler = logging.getLogger("gaitwatch"), QueueHandler(told)
    logger.addHandler(handler)
    try:
        for result in _judge(Chain(config), job, lambda _: contextlib.nullcontext()):
            told.put(result)
    finally:
        logger.removeHandler(handler)
    return [told.get() for _ in range(told.qsize())]
