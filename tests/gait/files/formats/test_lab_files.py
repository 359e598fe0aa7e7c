import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import holds_motion, read_motion
from gaitwatch.gait.files.tables import SkeletonLayout, read_labels
from tests.harness import lab_files as lab
from validation.lab_events import read_events

TRACKS = lab.markers()
TEXTS = {write.__name__: write(TRACKS) for write in (lab.trc, lab.vicon, lab.motive, lab.qualisys)}
TEXTS |= {"qualisys in full": lab.qualisys_in_full(TRACKS), "bvh": lab.bvh()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_is_known_by_its_content_alone(tmp_path, caplog, name, encoding):
    path = tmp_path / "export"
    path.write_text(TEXTS[name], encoding, newline="\r\n")
    assert holds_motion(path)
    lab.assert_same_legs(read_motion(path))
    assert not caplog.text


@pytest.mark.parametrize("within", ["the row", "its last number"])
@pytest.mark.parametrize("name", ["trc", "motive", "qualisys", "bvh"])
def test_cut_text_gives_its_whole_frames_and_a_warning(tmp_path, caplog, name, within):
    kept = "\n".join(TEXTS[name].splitlines()[: 121 - lab.FRAMES])
    motion = read_motion(lab.saved(tmp_path / "walk.txt", kept[: -50 if within == "the row" else -6]))
    lab.assert_same_legs(motion, truth=lab.JOINTS[:120])
    assert "is cut off; read its 120 whole frames" in caplog.text


def test_a_cut_vicon_export_gives_its_whole_frames_or_says_what_is_lost(tmp_path, caplog):
    lab.assert_same_legs(
        read_motion(lab.saved(tmp_path / "a.csv", TEXTS["vicon"][:-50])), 0.02, lab.JOINTS[:-1]
    )
    assert "is cut off" in caplog.text
    with pytest.raises(InputError, match="no Trajectories section"):
        read_motion(lab.saved(tmp_path / "b.csv", TEXTS["vicon"].partition("Trajectories")[0]))


@pytest.mark.parametrize("end", ["", "\t", "\t\t"])
@pytest.mark.parametrize("timed", [False, True])
def test_trailing_tabs_do_not_shift_qualisys_columns(tmp_path, timed, end):
    lines = TEXTS["qualisys"].splitlines()
    rows = [f"{i + 1}\t{i / lab.RATE_HZ:.5f}\t" * timed + row for i, row in enumerate(lines[3:])]
    lab.assert_same_legs(read_motion(lab.saved(tmp_path / "walk.tsv", f"{end}\n".join(lines[:3] + rows))))


def test_a_table_of_unknown_labels_names_the_key_that_maps_them(tmp_path):
    theirs = {f"punkt{n:02}": name for n, name in enumerate(TRACKS)}
    header = ["time", *(f"{name}_{axis}" for name in theirs for axis in "xyz")]
    rows = ([i / lab.RATE_HZ, *row] for i, row in enumerate(lab.rows_of(TRACKS)))
    path = lab.saved(tmp_path / "walk.csv", lab.text_of([header, *rows]))
    with pytest.raises(InputError, match=r"'punkt00', 'punkt01'.*map them with rename"):
        read_motion(path)
    lab.assert_same_legs(read_motion(path, SkeletonLayout(rename=theirs)))


@pytest.mark.parametrize("scale", [-1.0, 0.2], ids=["floats", "integers"])
def test_c3d_is_read_with_its_gaps(tmp_path, scale):
    tracks = lab.markers()
    tracks["LASI"][10:40] = np.nan
    lab.assert_same_legs(read_motion(lab.write_c3d(tmp_path / "walk.bin", tracks, scale=scale)))


def test_c3d_labels_can_be_renamed(tmp_path):
    path = lab.write_c3d(tmp_path / "walk.c3d", {k.replace("KNE", "GEN"): v for k, v in TRACKS.items()})
    lab.assert_same_legs(read_motion(path, SkeletonLayout(rename={"LGEN": "LKNE", "RGEN": "RKNE"})))


def test_a_cut_c3d_gives_its_whole_frames_and_a_warning(tmp_path, caplog):
    path = lab.write_c3d(tmp_path / "walk.c3d", TRACKS)
    data = path.read_bytes()
    path.write_bytes(data[: (data[16] - 1) * 512 + 120 * 16 * len(TRACKS) + 30])
    lab.assert_same_legs(read_motion(path), truth=lab.JOINTS[:120])
    assert f"120 whole frames of {lab.FRAMES}" in caplog.text
    path.write_bytes(data[:600])
    with pytest.raises(InputError, match="cut off"):
        read_motion(path)


def test_c3d_events_are_on_the_clock_of_the_motion(tmp_path):
    events = [(3.5, "Right", "Foot Off"), (2.5, "Left", "Foot Strike"), (3.0, "General", "Event")]
    path = lab.write_c3d(tmp_path / "walk.c3d", TRACKS, first_frame=101, events=events)
    found = [(event.time_s, event.side, event.kind) for event in read_events(path)]
    assert found == [(0.5, "left", "heel_strike"), (1.5, "right", "toe_off")]


@pytest.mark.parametrize("order", ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"])
def test_bvh_takes_any_order_of_rotation(tmp_path, order):
    lab.assert_same_legs(read_motion(lab.saved(tmp_path / "walk.bvh", lab.bvh(order=order))), 0.002)


@pytest.mark.parametrize(
    "names",
    [
        "{side}Hip {side}Knee {side}Ankle {side}Toe",
        "rig:{side}Leg rig:{side}Shin rig:{side}Foot rig:{side}Toe",
        "{low}femur {low}tibia {low}foot {low}toes",
        "thigh.{s} shin.{s} foot.{s} toe.{s}",
    ],
)
def test_bvh_legs_are_found_by_their_build(tmp_path, caplog, names):
    lab.assert_same_legs(read_motion(lab.saved(tmp_path / "walk.bvh", lab.bvh(names))), 0.002)
    assert not caplog.text


def test_bvh_warns_of_what_it_has_to_guess(tmp_path, caplog):
    path = lab.saved(tmp_path / "walk.bvh", lab.bvh("a{n} b{n} c{n} d{n}"))
    lab.assert_same_legs(read_motion(path), 0.002)
    assert "names no sides" in caplog.text
    inches = lab.saved(tmp_path / "inches.bvh", lab.bvh(per_m=1 / 0.0254))
    read_motion(inches)
    assert "unknown unit" in caplog.text
    lab.assert_same_legs(read_motion(inches, SkeletonLayout(length_unit="in")), 0.002)


def test_workbooks_are_read_as_their_tables(tmp_path, caplog):
    lab.assert_same_legs(read_motion(lab.write_ods(tmp_path / "walk.ods", TEXTS["motive"])))
    path = lab.write_xlsx(tmp_path / "walk.xlsx", notes="shod,yes", markers=TEXTS["vicon"])
    lab.assert_same_legs(read_motion(path))
    assert "read only 'markers'" in caplog.text
    with pytest.raises(InputError, match="has the sheets markers, notes; set sheet"):
        read_motion(path, SkeletonLayout(sheet="trial"))


def test_labels_may_be_a_workbook(tmp_path):
    (tmp_path / "a.c3d").touch()
    text = "Path,Subject,Label\na.c3d,7,Left limp"
    for table in (lab.write_xlsx(tmp_path / "l.xlsx", walks=text), lab.write_ods(tmp_path / "l.ods", text)):
        assert [(f.path.name, f.subject, f.label) for f in read_labels(table)] == [
            ("a.c3d", "7", "left_limp")
        ]
