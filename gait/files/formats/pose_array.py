"""NumPy's .npy and .npz: frames, perhaps people, points, and two to four numbers for each."""

import math
import zipfile
from typing import IO

import numpy as np
from numpy.lib import format as npy

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.pose_lists import arranged, motion_of
from gaitwatch.gait.files.formats.pose_points import spread
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.picture import Sightings
from gaitwatch.gait.motion import Motion, Motion2D

_FEWEST_POINTS = 6
_ADVICE = "save plain numbers as (frames, points, 2 to 4)"


def _is_archive(file: File) -> bool:
    return file.magic.startswith(b"PK\x03\x04") and b".npy" in file.magic[:300]


def recognises(file: File) -> bool:
    return file.magic.startswith(npy.MAGIC_PREFIX) or _is_archive(file)


def read(file: File) -> Motion | Motion2D:
    values = _load(file)
    if values.ndim == 3:
        values = values[:, None]
    elif len(values) < values.shape[1]:  # people first, as MMAction and lifting networks have them
        values = values.swapaxes(0, 1)
    limits.check(len(values), limits.MOST_FRAMES, "frames")
    frames, people = np.nonzero((np.abs(values[..., :2]) > 0).any(axis=(2, 3)))
    if not len(frames):
        raise InputError("holds nobody; check that the pose tool found the walker")
    limits.check(len(frames), limits.MOST_FRAMES, "poses")
    time_s, (values, unsure) = file.seconds(len(values), None, None), spread(values[frames, people])
    points, ids = arranged(values, (), unsure, file), [str(person + 1) for person in people.tolist()]
    del values
    return motion_of(Sightings(time_s, frames, points, ids, by_order=True), file)


def _load(file: File) -> np.ndarray:
    """Of an archive, the first array that has the shape of poses."""
    try:
        if not _is_archive(file):
            with file.path.open("rb") as stream:
                found = _poses_in(stream)
        else:
            with zipfile.ZipFile(file.path) as archive:
                arrays = (
                    _poses_in(archive.open(name)) for name in archive.namelist() if name.endswith(".npy")
                )
                found = next((each for each in arrays if each is not None), None)
    except InputError:
        raise
    except Exception:  # a damaged header raises whatever its parser or the archive was doing
        raise InputError("is a NumPy file that is cut off or damaged; save it again") from None
    if found is None:
        raise InputError(f"holds NumPy arrays of a shape or type that gaitwatch does not read; {_ADVICE}")
    return found


def _poses_in(stream: IO[bytes]) -> np.ndarray | None:
    """Its header is looked at first, so that nothing is unpickled and nothing vast is allocated."""
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if (
        dtype.kind not in "fiu"
        or len(shape) not in (3, 4)
        or not 2 <= shape[-1] <= 5
        or shape[-2] < _FEWEST_POINTS
    ):
        return None
    limits.check(math.prod(shape), limits.MOST_CELLS, "coordinates")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
