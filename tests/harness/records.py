"""Messages and records, made by hand."""

from gaitwatch.gait.evidence import Evidence
from gaitwatch.nodes.alert.verdicts import Event, record_of
from gaitwatch.nodes.contract.messages import Belief, Origin

ORIGIN = Origin("corridor", "session", "seed", None, live=True)
LIMP = {"normal": 0.02, "left_limp": 0.93, "right_limp": 0.03, "other_abnormal": 0.02}


def belief(walk_id="w1", alert=True, finished=False, gait="left_limp", reason=None):
    evidence = Evidence("camera", 1, 3, 1.5, 4.7, "toward", {"steps": 6}, finished=finished, reason=reason)
    return Belief(ORIGIN, 1_800_000_000.0, walk_id, evidence, LIMP, gait, alert, ["left stance shorter"], "m")


def event(kind="alert", walk_id="w1", **changes):
    return Event(kind, record_of(belief(walk_id), finished=kind == "walk") | changes)
