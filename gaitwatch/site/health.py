"""Adds the nodes' reports up to the health of the site."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from gaitwatch.nodes.alert.writer import HELD
from gaitwatch.nodes.contract.messages import UNJUDGED
from gaitwatch.stream.node import Report
from gaitwatch.stream.topics import NODES, OPTIONAL_NODES

SILENT_S = 5.0
"""Ten missed reports."""
_FIRST_REPORT_S = 20.0
_RATE_WINDOW_S = 5.0
_SHEDDING_SHARE = 0.05
_SHARED_NODES = ("infer", "alert")
"""Without one of these, no source is judged."""
SOURCE_COUNTS = ("frames", "processed", "dropped", "reconnects", "posed", "unposed", "idle")

Summary = dict[str, Any]


@dataclass
class _Node:
    report: Report
    heard_s: float
    restarts: int = 0
    earlier: Counter[tuple[str | None, str]] = field(default_factory=Counter)
    """The counts of its earlier lives, by source (None for its own) and name."""

    def totals(self) -> Counter[tuple[str | None, str]]:
        totals = self.earlier.copy()
        totals.update({(None, name): count for name, count in self.report.counts.items()})
        for source, values in self.report.sources.items():
            counted = (
                name for name in values if name in (*SOURCE_COUNTS, "judged") or name.startswith(UNJUDGED)
            )
            totals.update({(source, name): values[name] for name in counted if type(values[name]) is int})
        return totals


class Board:
    """Knows no clock: `now_s` counts from when the nodes on this machine were all ready."""

    def __init__(self, sources: Iterable[str]) -> None:
        self._sources = dict.fromkeys(sources, 0.0)
        """Since when each has been expected."""
        self._nodes: dict[str, _Node] = {}
        self._history: deque[tuple[float, Counter[tuple[str | None, str]]]] = deque()

    def expect(self, sources: Iterable[str], now_s: float) -> None:
        self._sources = {source: self._sources.get(source, now_s) for source in sources}

    def take(self, report: Report, now_s: float) -> None:
        node = self._nodes.setdefault(report.node, _Node(report, now_s))
        if report.life != node.report.life:
            node.earlier, node.restarts = node.totals(), node.restarts + 1
        node.report, node.heard_s = report, now_s

    def summary(self, now_s: float) -> Summary:
        totals: Counter[tuple[str | None, str]] = Counter()
        nodes: dict[str, dict[str, Any]] = {}
        said: dict[str, dict[str, Any]] = {source: {} for source in self._sources}
        sinks: dict[str, dict[str, Any]] = {}
        problems, warnings = [], []
        for name, node in sorted(self._nodes.items()):
            counts, up = node.totals(), now_s - node.heard_s < SILENT_S
            totals.update(counts)
            own = {key: count for (source, key), count in counts.items() if source is None}
            nodes[name] = {"state": "up" if up else "down", "restarts": node.restarts, "counts": own}
            sinks |= node.report.sinks
            problems += node.report.problems if up else [f"the {name} node is not reporting"]
            warnings += node.report.warnings if up else []
            for source in said.keys() & node.report.sources.keys():
                said[source] |= node.report.sources[source] if up else {"known": True}
            if not up and (role := name.partition("-")[0]) not in OPTIONAL_NODES:
                for source in (
                    said.keys() if role in _SHARED_NODES else said.keys() & node.report.sources.keys()
                ):
                    said[source]["stalled"] = name
        outages = [problem for problem in problems if problem.endswith((HELD, "not reporting"))]
        for source in self._sources:  # a frame that was not needed has been dealt with too
            totals[source, "processed"] += totals[source, "idle"]
        roles = {name.partition("-")[0] for name in nodes}
        if missing := [role for role in NODES if role not in {*roles, *OPTIONAL_NODES}]:
            problems.append(f"starting: waiting for {', '.join(missing)}" if roles else "starting")
            outages += problems[-1:] if now_s > _FIRST_REPORT_S else []

        rates, unjudged = self._rates(totals, now_s), defaultdict[str | None, dict[str, int]](dict)
        for (whose, count), total in totals.most_common():
            if count.startswith(UNJUDGED):
                unjudged[whose][count.removeprefix(UNJUDGED)] = total
        sources = {
            source: _source(source, values, totals, rates, unjudged[source], now_s - self._sources[source])
            for source, values in said.items()
        }
        problems += _down(sources) + _down(sinks)
        problems += [
            f"{name} is shedding frames: past capacity" for name, s in sources.items() if s["shedding"]
        ]
        problems += [
            f"{name} is shedding pose, so some walkers have only their outline judged: past capacity"
            for name, s in sources.items()
            if s["shedding_pose"]
        ]
        return {
            "schema": 1,
            "ok": not problems,
            "problems": problems,
            "outages": outages + _down(sources),
            "warnings": _paused(sources)
            + warnings
            + [f"{name}: {text}" for name in sources if (text := said[name].get("drift"))],
            "pose": "pose" in roles,
            "sources": sources,
            "nodes": nodes,
            "sinks": sinks,
        }

    def _rates(
        self, totals: Counter[tuple[str | None, str]], now_s: float
    ) -> dict[tuple[str | None, str], float]:
        self._history.append((now_s, totals))
        while now_s - self._history[0][0] > _RATE_WINDOW_S:
            self._history.popleft()
        then_s, then = self._history[0]
        return {
            key: (count - then[key]) / (now_s - then_s) for key, count in totals.items() if now_s > then_s
        }


def with_outage(summary: Summary, problem: str) -> Summary:
    return summary | {"ok": False} | {key: [*summary[key], problem] for key in ("problems", "outages")}


def _paused(sources: dict[str, dict[str, Any]]) -> list[str]:
    by_reason = defaultdict(list)
    for name, source in sources.items():
        if source["state"] == "paused":
            by_reason[source["detail"]].append(name)
    return [
        f"paused, so not watching: {', '.join(names)}" + f" ({reason})" * bool(reason)
        for reason, names in by_reason.items()
    ]


def _down(parts: dict[str, dict[str, Any]]) -> list[str]:
    return [f"{name} is down: {part['detail']}" for name, part in parts.items() if part["state"] == "down"]


def _source(
    name: str,
    said: dict[str, Any],
    totals: Counter[tuple[str | None, str]],
    rates: dict[tuple[str | None, str], float],
    unjudged: dict[str, int],
    expected_s: float,
) -> dict[str, Any]:
    state, detail = said.get("state"), said.get("detail", "")
    if state is None:
        overdue = said.get("known") or expected_s > _FIRST_REPORT_S
        state, detail = ("down", "its acquire node is not reporting") if overdue else ("connecting", "")
    fps, processed_fps, dropped_fps = (rates.get((name, count), 0.0) for count in SOURCE_COUNTS[:3])
    judged = totals[name, "judged"]
    posed_fps, unposed_fps = (rates.get((name, count), 0.0) for count in ("posed", "unposed"))
    return {
        "state": state,
        "detail": detail,
        "stalled": said.get("stalled") if state == "up" else None,
        "view": said.get("view") if state == "up" else None,
        "shedding": state == "up" and dropped_fps > _SHEDDING_SHARE * fps > 0,
        "shedding_pose": state == "up" and unposed_fps > _SHEDDING_SHARE * (posed_fps + unposed_fps),
        "drifting": bool(said.get("drift")),
        "fps": round(fps, 1),
        "processed_fps": round(processed_fps, 1),
        "dropped_fps": round(dropped_fps, 1),
        **{count: totals[name, count] for count in SOURCE_COUNTS},
        "coverage": {"passed": judged + sum(unjudged.values()), "judged": judged, "unjudged": unjudged},
    }
