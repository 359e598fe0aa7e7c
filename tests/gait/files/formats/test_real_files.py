import numpy as np
import pytest

from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.files.tables.anatomy import is_human, is_mirrored
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES
from gaitwatch.gait.motion import Motion2D


@pytest.fixture
def files(real_data):
    if not (real_data / "formats").is_dir():
        pytest.skip("GAITWATCH_DATA has no formats/ folder")
    return [file.path for file in read_labels(real_data / "formats" / "labels.csv")]


def test_every_public_file_gives_an_upright_person(files):
    for path in files:
        motion = read_motion(path)
        if isinstance(motion, Motion2D):
            assert np.nanmedian(motion.points[..., ANKLES, 1] - motion.points[..., HIPS, 1]) > 50, path
        else:
            joints = motion.joints[np.isfinite(motion.joints[:, HIPS + KNEES + ANKLES]).all(axis=(1, 2))]
            assert is_human(joints) and not is_mirrored(joints), path
            assert 0.4 < np.median(joints[:, HIPS, 1] - joints[:, ANKLES, 1]) < 1.1, path
