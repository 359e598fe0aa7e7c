"""What an installer should change, going by a source's health and its last walks."""

from collections import Counter
from statistics import median
from typing import Any

from gaitwatch.gait.pose.weights import MISSING
from gaitwatch.gait.walks.reasons import ADVICE, NO_TIME
from gaitwatch.nodes.alert.verdicts import Record

RECENT_WALKS = 50
_NOTABLE_SHARE = 0.2
_ENOUGH_STEPS = 4
_ENOUGH_FPS = 12


def advise(
    health: dict[str, Any], walks: list[Record], lacks_pose: bool = False, all_kept: bool = True
) -> list[str]:
    """Unless `all_kept`, the walks are only those that alerted, and health's counts stand in for them."""
    advice = [MISSING] if lacks_pose else []
    if health["state"] == "down":
        advice.append(f"The source is down ({health['detail']}). Run `gaitwatch check` on the config.")
    elif stalled := health.get("stalled"):
        advice.append(f"Nobody is being judged, since the {stalled} node is not reporting. See the log.")
    elif health["shedding"]:
        advice.append("Frames are being dropped. Use the camera's smaller stream, or more workers.")
    elif health.get("shedding_pose"):
        advice.append(f"Pose cannot keep up. {ADVICE[NO_TIME]}")
    elif 0 < health["fps"] < _ENOUGH_FPS:
        advice.append(f"Only {health['fps']:.0f} frames a second arrive. Set the camera to 15 or more.")
    if not all_kept and (passed := health["coverage"]["passed"]):
        return advice + [
            f"{count} of {passed} people were not judged: {reason}. {ADVICE.get(reason, '')}".strip()
            for reason, count in health["coverage"]["unjudged"].items()
            if count >= _NOTABLE_SHARE * passed
        ]
    if not walks:
        return [*advice, "No walk has been seen yet. Walk straight at the camera for six steps or more."]

    reasons = Counter(walk["reason"] for walk in walks if walk["reason"])
    if reasons.total() >= _NOTABLE_SHARE * len(walks):
        for reason, count in reasons.most_common():
            remedy = ADVICE.get(reason, "") if walks[0]["route"] == "camera" else ""
            advice.append(
                f"{count} of the last {len(walks)} walks were not judged: {reason}. {remedy}".strip()
            )
        if len(reasons) > 1:
            advice.insert(
                -len(reasons), f"In all, {reasons.total()} of the last {len(walks)} walks were not judged."
            )
    steps = [walk["measures"]["steps"] for walk in walks if walk["measures"].get("steps")]
    if steps and median(steps) < _ENOUGH_STEPS:
        advice.append(f"Only {median(steps):.0f} steps are in view. Six or more give surer verdicts.")
    return advice
