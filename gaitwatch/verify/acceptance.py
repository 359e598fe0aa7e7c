"""Scores noted walks, for each camera and each lane."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.stats import binom

from gaitwatch.gait.verdicts.methods.evaluation import interval
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.verify.joining import Passage
from gaitwatch.verify.notes import Camera, Note
from gaitwatch.verify.walks import Run, Walk, date_of, distance_s

Report = dict[str, Any]

FOUND, MISSED, NEVER_SEEN, FALSE_ALERT, PASSED = "found", "missed", "never seen", "false alert", "passed"
_NOT_KEPT = "only alerts are kept"
_OF_THE_CONNECTION = {"url", "username", "password", "ca_file", "channel", "loop"}
"""Left out of a report, which is made to be handed on."""


def score(
    passages: Sequence[Passage], run: Run, cameras: Mapping[str, Camera], within_s: float
) -> tuple[dict[str, Report], dict[str, Report]]:
    """The reports of the cameras, and of their lanes."""
    names = sorted({passage.camera for passage in passages})
    by_camera = {
        name: {"lane": cameras[name].lane} | _camera([p for p in passages if p.camera == name], run, within_s)
        for name in names
    }
    lanes = sorted({cameras[name].lane for name in names})
    return by_camera, {
        lane: _lane([p for p in passages if cameras[p.camera].lane == lane], run) for lane in lanes
    }


def settings_of(config: Config, camera: str) -> Report:
    """What bears on its verdicts, without any address or secret."""
    own = next((source for source in config.sources if source.name == camera), None)
    return {
        "source": own.model_dump(mode="json", exclude=_OF_THE_CONNECTION, exclude_defaults=True)
        if own
        else {},
        "alerts": config.alerts.model_dump(mode="json", include={"threshold", "limp_rate", "trial"}),
        "models": config.models.model_dump(mode="json", include={"camera", "skeleton"}, exclude_none=True),
        "learning": config.learning.model_dump(mode="json"),
    }


def _camera(passages: list[Passage], run: Run, within_s: float) -> Report:
    name, spans = passages[0].camera, [passage.note.span for passage in passages]
    period = min(span[0] for span in spans), max(span[1] for span in spans)
    noted = {walk for passage in passages for walk in passage.walks}
    others = [
        walk
        for walk in run.walks
        if walk.source == name and walk not in noted and distance_s(walk.span, period) <= within_s
    ]
    records = [walk.record for walk in (*noted, *others)]
    return _figures({passage.note: passage.walks for passage in passages}, run) | {
        "doubtful": sum(passage.doubtful for passage in passages),
        "other_walks": len(others),
        "other_alerts": [_walk(walk) for walk in others if walk.raised],
        "reasons": dict(Counter(filter(None, (_reason(passage, run) for passage in passages)))),
        "models": sorted({record["model"] for record in records}),
        "thresholds": sorted({record["threshold"] for record in records if record.get("threshold")}),
        "walks": [_row(passage, run) for passage in passages],
    }


def _lane(passages: list[Passage], run: Run) -> Report:
    """A walker counts once, and is found if any camera alerts."""
    walks: dict[Note, list[Walk]] = {}
    for passage in passages:
        walks.setdefault(passage.note, []).extend(passage.walks)
    incidents = [
        {w.record.get("incident") or w.record["id"] for w in own if w.raised} for own in walks.values()
    ]
    return _figures(walks, run) | {
        "cameras": sorted({passage.camera for passage in passages}),
        "incidents": len(set().union(*incidents)),
    }


def _figures(walks: Mapping[Note, list[Walk]], run: Run) -> Report:
    def share(notes: Iterable[Note], holds: Callable[[Note], object]) -> Report:
        flags = {note: bool(holds(note)) for note in notes}
        subjects = [note.subject or f"#{note.number}" for note in flags]
        limits = interval(list(flags.values()), subjects)
        return {"count": sum(flags.values()), "of": len(flags), "interval": limits}

    outcomes = {note: _outcome(note, own, run) for note, own in walks.items()}
    normal = [note for note in walks if note.gait == "normal"]
    abnormal = [note for note in walks if note.gait != "normal"]
    found = [note for note in abnormal if outcomes[note] == FOUND]
    known = [] if run.alerts_only else list(walks)
    return {
        "noted": len(walks),
        "found": share(abnormal, lambda note: outcomes[note] == FOUND),
        "missed": share(abnormal, lambda note: outcomes[note] == MISSED),
        "never_seen": share(known, lambda note: not walks[note]),
        "false_alerts": share(normal, lambda note: outcomes[note] == FALSE_ALERT),
        "coverage": share(known, lambda note: any(walk.judged for walk in walks[note])),
        "right_gait": share(found, lambda n: all(w.record["gait"] == n.gait for w in walks[n] if w.raised)),
        "delay_s": _delays([delay_s for note in found if (delay_s := _delay_s(walks[note])) is not None]),
    }


def _outcome(note: Note, walks: list[Walk], run: Run) -> str:
    if not (walks or run.alerts_only):
        return NEVER_SEEN
    raised = any(walk.raised for walk in walks)
    return (FALSE_ALERT if raised else PASSED) if note.gait == "normal" else (FOUND if raised else MISSED)


def _reason(passage: Passage, run: Run) -> str | None:
    """Why there is no verdict."""
    if passage.walks:
        return passage.walks[0].record["reason"]
    return run.blind(passage.camera, passage.note.span) or (_NOT_KEPT if run.alerts_only else "no walk then")


def _delay_s(walks: list[Walk]) -> float | None:
    """From the first step that any camera saw to the first alert."""
    alerts_s = [walk.span[0] + walk.delay_s for walk in walks if walk.delay_s is not None]
    return round(min(alerts_s) - min(walk.span[0] for walk in walks), 2) if alerts_s else None


def _delays(delays_s: list[float]) -> Report | None:
    """The median's 95% interval is between two order statistics, and needs six values."""
    if not delays_s:
        return None
    ordered, rank = sorted(delays_s), math.floor(binom.ppf(0.025, len(delays_s), 0.5))
    limits = [ordered[rank - 1], ordered[-rank]] if rank else None
    median_s = round(float(np.median(ordered)), 2)
    return {"median": median_s, "interval": limits, "longest": ordered[-1], "of": len(ordered)}


def _row(passage: Passage, run: Run) -> Report:
    note, walks = passage.note, passage.walks
    return {
        "number": note.number,
        "noted_time": note.text,
        "label": note.gait,
        "subject": note.subject,
        "outcome": _outcome(note, walks, run),
        "reason": _reason(passage, run),
        "doubtful": passage.doubtful,
        "delay_s": _delay_s(walks),
        "walk": _walk(walks[0]) if walks else None,
    }


def _walk(walk: Walk) -> Report:
    kept = ("id", "gait", "alert", "withheld", "peak", "incident", "start_s", "end_s", "evidence")
    return {"started_at": date_of(walk.span[0])} | {key: walk.record.get(key) for key in kept}
