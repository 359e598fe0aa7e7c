"""Picks one subject's markers out of a file's, and makes them a `Motion`."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.markers.centres import Body, Tracks
from gaitwatch.gait.files.formats.markers.labels import CLUSTERS, Landmark, landmark_of
from gaitwatch.gait.files.formats.markers.rigid import seen
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS, METRES_PER, standardise
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.points import point_named
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion

_HEIGHT_RANGE_M = (0.38, 1.4)
_FARTHEST = 1e8
_FEWEST_OF_A_SUBJECT = 6
_MOST_IN_A_CLUSTER = 12


@dataclass(frozen=True)
class Markers:
    time_s: np.ndarray
    """(frames,), NaN for a frame to leave out."""
    labels: list[str]
    read: Callable[[list[int]], np.ndarray]
    """The tracks of these labels, (frames, markers, 3). Most of a file is never needed."""
    unit: str = ""
    """As the file declares it. It is believed only if it makes a person."""
    from_rows: bool = True
    """`File.rows` has already applied `rename` to the labels that begin with a letter."""


def motion_of(markers: Markers, file: File) -> Motion:
    timed = np.isfinite(markers.time_s)
    if not timed.any():
        raise InputError("holds no whole frame; export it again")
    limits.check(len(timed), limits.MOST_FRAMES, "frames")
    labels = (n if markers.from_rows and n[:1].isalpha() else file.renamed(n) for n in markers.labels)
    landmarks = _of_one_subject(list(map(landmark_of, labels)), file)
    limits.check(len(timed) * len(landmarks) * 3, limits.MOST_CELLS, "coordinates")
    positions = markers.read(list(landmarks))
    positions = positions if timed.all() else positions[timed]
    positions[~(np.abs(positions) < _FARTHEST).all(axis=2) | (positions == 0).all(axis=2)] = np.nan
    tracks = list(zip(landmarks.values(), positions.swapaxes(0, 1), strict=True))
    body = Body(_by_meaning(tracks), len(positions))
    try:
        positions *= _metres_per_unit(body.height(), markers.unit, file)
        joints = _as_named(tracks) if _is_a_skeleton(tracks) else body.joints()
    except InputError as error:
        if "length_unit" in str(error):
            raise
        used = {i for i, mark in landmarks.items() if mark.name != "joint"}
        unknown = [repr(label[:24]) for i, label in enumerate(markers.labels) if i not in used and label]
        others = f" ({', '.join(unknown[:6])})" if unknown else ""
        raise InputError(f"{error}; map its own labels{others} with rename") from None
    if body.from_clusters:
        file.warn("has no knee or ankle markers; those joints are estimated from the clusters' movement")
    layout = file.layout.model_copy(update={"length_unit": "m"})
    return Motion(markers.time_s[timed] - markers.time_s[timed][0], standardise(joints, layout))


def _of_one_subject(landmarks: list[Landmark | None], file: File) -> dict[int, Landmark]:
    subjects: dict[str, dict[int, Landmark]] = defaultdict(dict)
    for index, landmark in enumerate(landmarks):
        if landmark:
            subjects[landmark.subject][index] = landmark
    meanings = {name: len({mark[1:3] for mark in marks.values()}) for name, marks in subjects.items()}
    most = max(meanings.values(), default=0)
    people = [name for name, count in meanings.items() if count >= max(_FEWEST_OF_A_SUBJECT, most / 2)]
    wanted = file.layout.body
    if wanted is not None and wanted in subjects:
        return subjects[wanted]
    if len(people) > 1 or (wanted is not None and any(people)):
        raise InputError(f"holds the subjects {', '.join(map(repr, people[:6]))}; set body to one of them")
    chosen = max(meanings, key=meanings.__getitem__, default="")
    return subjects[chosen] | {i: m for i, m in subjects[""].items() if m.name.endswith("_centre")}


def _by_meaning(tracks: list[tuple[Landmark, np.ndarray]]) -> Tracks:
    meant: Tracks = defaultdict(list)
    if any(mark.name == "knee" and not mark.may_be_an_elbow for mark, _ in tracks):
        tracks = [(mark, track) for mark, track in tracks if not mark.may_be_an_elbow]
    # OpenCap has a pose tool's RKnee, which is a centre, beside its own r_knee_study, which is a marker.
    for mark, track in sorted(tracks, key=lambda t: (-seen(t[1]).sum(), not t[0].label.endswith("study"))):
        others = meant[mark.name, mark.side]
        if seen(track).any() and len(others) < (_MOST_IN_A_CLUSTER if mark.name in CLUSTERS else 1):
            others.append(track)
    return {meaning: found for meaning, found in meant.items() if found}


def _is_a_skeleton(tracks: list[tuple[Landmark, np.ndarray]]) -> bool:
    """Beside markers on the pelvis, `R.Knee` is on the skin. Otherwise, with `RHip`, it is the joint."""
    named = {point_named(mark.label) for mark, _ in tracks}
    return named >= set(LEG_JOINTS) and not any(mark.name == "asis" for mark, _ in tracks)


def _as_named(tracks: list[tuple[Landmark, np.ndarray]]) -> np.ndarray:
    joints = np.full((len(tracks[0][1]), len(Joint), 3), np.nan)
    for mark, track in reversed(tracks):
        if (joint := point_named(mark.label)) is not None and joint < len(Joint):
            joints[:, joint] = track
    return joints


def _metres_per_unit(height: float, declared: str, file: File) -> float:
    given = file.layout.length_unit
    for name in [given] if given else [declared.strip().lower(), "m", "mm", "cm", "dm"]:
        if _HEIGHT_RANGE_M[0] <= height * METRES_PER.get(name, np.nan) <= _HEIGHT_RANGE_M[1]:
            return METRES_PER[name]
    raise InputError(f"the pelvis is {height:.3g} above the feet, which makes no person; set length_unit")
