"""Judges footage as a site would have: a lane's cameras together, in order of time, and with real dates."""

import bisect
import contextlib
import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from gaitwatch.gait.pose.weights import find_weights
from gaitwatch.judge.chain import Nodes
from gaitwatch.judge.orientation import set_upright
from gaitwatch.nodes.acquire.sessions import Sessions
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.messages import Belief, End, Frame, Sampled, Sourced, Tables
from gaitwatch.nodes.contract.readings import Restart
from gaitwatch.nodes.contract.recording import SUFFIX, SampleWriter
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.fit.pairing import Message, Unposed
from gaitwatch.stream.node import Outgoing
from gaitwatch.stream.topics import Topic
from gaitwatch.verify.footage import Footage
from gaitwatch.verify.walks import ALL_TIME, Run, Span, Walk

_Lane = dict[str, list[Footage]]
"""By the source's name."""

_BYTES_WORTH_A_POOL = 20e6
"""A worker takes about as long to start as this much does to judge."""


@dataclass(frozen=True)
class Replay:
    config: Config
    learnt: Tables | None = None
    periods: Sequence[Span] = (ALL_TIME,)
    """In order, and apart. Frames outside them are passed over."""
    keep_in: Path | None = None
    """A folder for recordings of the outlines, keypoints and skeletons that the walks were found in."""

    def run(self, footage: Sequence[Footage], workers: int | None = None) -> tuple[Run, bool]:
        """Also says whether there were pictures, and no weights for pose."""
        from joblib import Parallel, cpu_count, delayed

        lanes, weights = _lanes(footage), find_weights(self.config.models.weights_dir)
        workers = workers or (cpu_count() if sum(map(_size, footage)) >= _BYTES_WORTH_A_POOL else 1)
        jobs = (delayed(self._judge)(lane, number, weights) for number, lane in enumerate(lanes))
        whole, missed_pose = Run(), False
        for part, had_pictures in Parallel(max(min(workers, len(lanes)), 1))(jobs):
            whole.walks += part.walks
            for source, spans in part.watched.items():
                whole.watched.setdefault(source, []).extend(spans)
            missed_pose |= had_pictures and not weights
        whole.walks.sort(key=lambda walk: walk.span)
        for seq, walk in enumerate(whole.walks, 1):
            walk.record["seq"] = seq
        return whole, missed_pose

    def _judge(self, lane: _Lane, number: int, weights: Path | None) -> tuple[Run, bool]:
        sources = {name: each[0].source for name, each in lane.items()}
        config = self.config.model_copy(update={"sources": list(sources.values())})
        cameras = (itertools.chain(*(self._read(one, weights) for one in each)) for each in lane.values())
        run, had_pictures = Run(watched={name: [] for name in lane}), False
        began_s: dict[str, float] = {}
        delays_s: dict[str, float] = {}
        with contextlib.ExitStack() as stack:
            kept = self.keep_in and stack.enter_context(
                SampleWriter(self.keep_in / f"{number}{SUFFIX}", sources)
            )
            nodes = Nodes(config, weights, self.learnt, _Keeping(config, kept) if kept else None)
            for topic, message in heapq.merge(*cameras, key=lambda sent: sent[1].wall_s):
                had_pictures |= isinstance(message, Frame)
                if isinstance(message, Sampled):
                    began_s.setdefault(message.source, message.wall_s)
                elif message.source in began_s:
                    run.watched[message.source].append((began_s.pop(message.source), message.wall_s))
                for news in nodes.route(topic, message):
                    if isinstance(news, Belief) and (news.alert or news.withheld):
                        start_s = news.on_site_clock(news.evidence.start_s)
                        delays_s.setdefault(news.walk_id, news.wall_s - start_s)
                    records = (event.record for event, _ in nodes.events([news]) if event.kind == "walk")
                    run.walks += [Walk(record, delays_s.pop(record["id"], None)) for record in records]
        return run, had_pictures

    def _read(self, footage: Footage, weights: Path | None) -> Iterator[tuple[Topic, Sourced]]:
        source = set_upright(footage.source, weights) if weights else footage.source
        # The same footage gives the same ids, so that two reports can be laid side by side.
        sessions = Sessions(source, f"{Path(source.url).name}/{footage.starts_s[0]}", posing=bool(weights))
        if not footage.recorded:
            sessions.wrap(Restart(footage.starts_s[0]))
        starts_s, inside = [period[0] for period in self.periods], False
        for topic, message in (sent for reading in read_source(source) for sent in sessions.wrap(reading)):
            place = bisect.bisect(starts_s, message.wall_s)
            was_inside, inside = inside, bool(place) and message.wall_s <= self.periods[place - 1][1]
            if inside:
                yield topic, message
            elif was_inside:
                yield topic, End(message.origin, message.wall_s, last=False)
            elif place == len(starts_s):
                return
        yield from sessions.end(last=False)


class _Keeping(FitNode):
    def __init__(self, config: Config, writer: SampleWriter) -> None:
        super().__init__(config)
        self._writer = writer

    def fit(self, message: Message | Unposed) -> Iterator[Outgoing]:
        if not isinstance(message, End | Unposed):
            self._writer.write(message.source, message.origin.session, message.wall_s, message.sample)
        return super().fit(message)


def _lanes(footage: Sequence[Footage]) -> list[_Lane]:
    """A camera's files follow one another. Those that were recorded with other settings are judged apart."""
    lanes: dict[tuple[str, int], _Lane] = defaultdict(lambda: defaultdict(list))
    variants: dict[str, list[SourceSettings]] = defaultdict(list)
    for each in footage:
        name, settings = each.source.name, each.source.model_copy(update={"url": ""})
        if settings not in variants[name]:
            variants[name].append(settings)
        lanes[each.source.lane_name, variants[name].index(settings)][name].append(each)
    return list(lanes.values())


def _size(footage: Footage) -> int:
    path = Path(footage.source.url)
    return sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
