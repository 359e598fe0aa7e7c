"""Streams one person's whole recording through the skeleton route, with no node around it."""

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.samples import Bodies
from gaitwatch.gait.walks.skeletons import SkeletonTracks


def evidence_of(motion: Motion) -> list[Evidence]:
    tracks = SkeletonTracks()
    frames = zip(motion.time_s.tolist(), motion.joints, strict=True)
    news = [
        evidence for time_s, joints in frames for evidence in tracks.push(Bodies(time_s, [1], joints[None]))
    ]
    return news + tracks.flush()
