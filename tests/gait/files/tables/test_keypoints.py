import numpy as np
import pytest

from gaitwatch.gait.files.tables import write_keypoints
from gaitwatch.gait.motion import Motion2D
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.settings import SourceSettings
from validation.motions import read_keypoints


@pytest.mark.parametrize("separator, mark", [(",", "."), (";", ",")])
def test_a_table_is_read_as_written(tmp_path, separator, mark):
    points = np.random.default_rng(0).uniform((1, 1, 0.1), (900, 900, 1), (20, 1, 27, 3))
    points[:2] = points[5, 0, 13] = np.nan
    path = tmp_path / "walk.csv"
    write_keypoints(path, Motion2D(np.arange(20) / 25, points))
    path.write_text("A walk\n" + path.read_text().replace(",", separator).replace(".", mark))
    assert read_keypoints(path).points == pytest.approx(points, abs=1e-3, nan_ok=True)
    frames = list(read_source(SourceSettings(name="a", url=str(path))))
    assert [frame.tracks for frame in frames[:3]] == [[], [], [1]]
    assert frames[-1].time_s == pytest.approx(19 / 25)
