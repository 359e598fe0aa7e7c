"""Whole recordings with no node around them: reads a table of a known kind, and streams a skeleton."""

from pathlib import Path

from gaitwatch.gait.evidence import Evidence, Features
from gaitwatch.gait.files.tables.file import File, read_table
from gaitwatch.gait.files.tables.keypoints import keypoints_in
from gaitwatch.gait.files.tables.layout import FOUND_FROM_CONTENT, SkeletonLayout
from gaitwatch.gait.files.tables.skeleton import skeleton_in
from gaitwatch.gait.motion import Motion, Motion2D
from gaitwatch.gait.samples import Bodies
from gaitwatch.gait.walks.keypoints import KeypointTracks
from gaitwatch.gait.walks.skeletons import SkeletonTracks


def evidence_of(motion: Motion) -> list[Evidence]:
    tracks = SkeletonTracks()
    frames = zip(motion.time_s.tolist(), motion.joints, strict=True)
    news = [
        evidence for time_s, joints in frames for evidence in tracks.push(Bodies(time_s, [1], joints[None]))
    ]
    return news + tracks.flush()


def slices_of(motion: Motion2D) -> list[Features]:
    tracks = KeypointTracks()
    news = [evidence for keypoints in motion.frames() for evidence in tracks.push(keypoints)]
    return [features for evidence in news + tracks.flush() for features in evidence.slices]


def read_skeleton(
    path: str | Path, layout: SkeletonLayout = FOUND_FROM_CONTENT, fps: float | None = None
) -> Motion:
    """One person's movement, with time from 0. `fps` is for a table without a clock, and defaults to 30."""
    return read_table(File(path, layout, fps), skeleton_in)


def read_keypoints(
    path: str | Path, layout: SkeletonLayout = FOUND_FROM_CONTENT, fps: float | None = None
) -> Motion2D:
    """Everyone's keypoints, with time from 0. `fps` is for a table without a clock."""
    return read_table(File(path, layout, fps), keypoints_in)
