import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.files.formats.markers import landmark_of
from gaitwatch.gait.files.tables import SkeletonLayout
from gaitwatch.gait.joints import KNEES, SHOULDERS
from gaitwatch.gait.motion import Motion
from tests.harness import lab_files as lab
from validation.motions import evidence_of

SETS = {
    "Plug-in Gait": lab.PLUG_IN_GAIT,
    "Plug-in Gait with a sacrum, lower body": "{s}ASI - SACR {s}KNE {s}KNM {s}ANK {s}MED {s}HEE {s}TOE -",
    "Helen Hayes": "{s}.ASIS - V.Sacral {s}.Knee {s}.Knee.Medial {s}.Ankle - {s}.Heel {s}.Toe {s}.Shoulder",
    "CAST": "{s}_IAS {s}_IPS - {s}_FLE {s}_FME {s}_FAL {s}_TAM {s}_FCC {s}_FM2 {s}_SAE",
    "IOR": "{s}ASIS {s}PSIS - {s}LE {s}ME {s}LM {s}MM {s}CA {s}SM {s}A",
    "Rajagopal": "{s}ASI {s}PSI - {s}LFC {s}MFC {s}LMAL {s}MMAL {s}CAL {s}TOE {s}ACR",
    "OpenCap": "{low}.ASIS_study {low}.PSIS_study - {low}_knee_study {low}_mknee_study {low}_ankle_study "
    "{low}_mankle_study {low}_calc_study {low}_toe_study {low}_shoulder_study",
    "Qualisys sports": "Q_Waist{s}Front - Q_WaistBack Q_{s}KneeOut Q_{s}KneeIn Q_{s}AnkleOut - "
    "Q_{s}HeelBack Q_{s}Forefoot2 Q_{s}ShoulderTop",
    "Motive baseline": "Waist{s}Front Waist{s}Back - {s}KneeOut - {s}AnkleOut - {s}Heel {s}ToeOut -",
    "CMU": "Walker:{s}FWT Walker:{s}BWT - Walker:{s}KNE - Walker:{s}ANK - Walker:{s}HEE Walker:{s}TOE -",
    "Human Body Model": "{s}ASIS {s}PSIS - {s}LEK {s}MEK {s}LM {s}MM {s}HEE {s}MT2 -",
    "Davis": "{low}_asis - sacrum {low}_knee_1 {low}_knee_m {low}_mall {low}_mall_m {low}_heel {low}_met "
    "{low}_should",
    "spelt out": "ASIS_{side} PSIS_{side} - {side}LateralEpicondyle {side}MedialEpicondyle "
    "{side}LateralMalleolus {side}MedialMalleolus {side}Heel {side}Toe {side}Acromion",
}


def read(tmp_path, tracks, unit="mm", **layout):
    return read_motion(lab.saved(tmp_path / "walk.trc", lab.trc(tracks, unit)), SkeletonLayout(**layout))


@pytest.mark.parametrize("name", SETS)
def test_each_marker_set_gives_the_joints_under_it(tmp_path, name):
    motion = read(tmp_path, lab.markers(SETS[name]))
    lab.assert_same_legs(motion)
    assert np.isfinite(motion.joints[:, SHOULDERS]).all() == (not SETS[name].endswith("-"))


@pytest.mark.parametrize(
    ("label", "meaning"),
    [
        ("R.Heel.Bottom", ("heel", 1)),
        ("L.Foot.Lateral", ("toe_lateral", 0)),
        ("LMed_kn", ("knee_medial", 0)),
        ("R.Acromium", ("shoulder", 1)),
        ("V_R.Hip_JC", ("hip_centre", 1)),
        ("Patient 3:LKNE", ("knee", 0)),
        ("LKneeAngles", None),
        ("RHipMoment", None),
        ("*41", None),
    ],
)
def test_labels_are_understood_and_model_outputs_are_no_markers(label, meaning):
    found = landmark_of(label)
    assert (found and (found.name, found.side)) == meaning


@pytest.mark.parametrize(
    ("axes", "per_mm", "declared"),
    [([0, 2, 1], (1, 1, -1), "mm"), ([2, 0, 1], 0.001, "m"), ([0, 1, 2], 0.1, "mm"), ([1, 0, 2], 1, "")],
    ids=["y up", "x up in metres", "a wrong unit", "left-handed"],
)
def test_units_and_axes_are_found_from_the_body(tmp_path, axes, per_mm, declared):
    tracks = {name: track[:, axes] * per_mm for name, track in lab.markers().items()}
    lab.assert_same_legs(read(tmp_path, tracks, declared))


def test_a_hidden_pelvis_marker_is_placed_by_the_others_and_a_hidden_knee_stays_lost(tmp_path):
    tracks = lab.markers()
    tracks["LASI"][20:90] = np.nan
    lab.assert_same_legs(read(tmp_path, tracks))
    tracks["RKNE"][30:35] = 0
    lost = np.isnan(read(tmp_path, tracks).joints[:, KNEES, 0])
    assert np.argwhere(lost).tolist() == [[frame, 1] for frame in range(30, 35)]


def test_an_elbow_named_like_a_knee_is_left_out(tmp_path):
    tracks = lab.markers()
    elbows = {f"{side}_{name}": tracks[f"{side}SHO"] - (0, 0, 300) for side in "LR" for name in ("LE", "ME")}
    lab.assert_same_legs(read(tmp_path, elbows | tracks))


def test_a_treadmill_gives_the_same_cadence_in_place(tmp_path):
    joints = lab.JOINTS - np.arange(lab.FRAMES)[:, None, None] / lab.RATE_HZ * lab.FORWARD
    last = evidence_of(read(tmp_path, lab.markers(joints=joints)))[-1]
    assert last.direction == "in_place"
    assert last.measures["cadence_spm"] == pytest.approx(120 / lab.CYCLE.duration_s, abs=1)


def test_a_child_keeps_its_size(tmp_path):
    lab.assert_same_legs(read(tmp_path, lab.markers(joints=0.6 * lab.JOINTS)), 0.03, 0.6 * lab.JOINTS)


def test_two_subjects_need_a_choice(tmp_path):
    mirrored = Motion(np.zeros(lab.FRAMES), lab.JOINTS).mirrored().joints
    tracks = {f"A:{name}": track for name, track in lab.markers(joints=mirrored).items()}
    tracks |= {f"B:{name}": track for name, track in lab.markers().items()}
    with pytest.raises(InputError, match="subjects 'A', 'B'; set body"):
        read(tmp_path, tracks)
    lab.assert_same_legs(read(tmp_path, tracks, body="B"))


@pytest.mark.parametrize("theirs", ["GEN_G", "17", "*17"])
def test_an_unknown_label_is_named_with_the_key_that_maps_it(tmp_path, theirs):
    tracks = {theirs if name == "LKNE" else name: track for name, track in lab.markers().items()}
    with pytest.raises(InputError, match=r"no markers for the knees .*LKNE.* with rename") as caught:
        read(tmp_path, tracks)
    assert theirs in str(caught.value)
    lab.assert_same_legs(read(tmp_path, tracks, rename={theirs: "LKNE"}))


@pytest.mark.parametrize("write", [lab.trc, lab.vicon, lab.motive], ids=lambda write: write.__name__)
def test_rename_can_swap_two_labels(tmp_path, write):
    swap = {"LKNE": "RKNE", "RKNE": "LKNE"}
    path = lab.saved(tmp_path / "walk.csv", write({swap.get(k, k): v for k, v in lab.markers().items()}))
    lab.assert_same_legs(read_motion(path, SkeletonLayout(rename=swap)))


def test_knees_come_from_clusters_with_a_warning(tmp_path, caplog):
    tracks = lab.markers("{s}ASI {s}PSI - {s}KNE {s}KNM {s}ANK {s}MED {s}HEE {s}TOE -")
    joints = 1000 * lab.JOINTS[..., [2, 0, 1]]
    for i, side in enumerate("LR"):
        hip, knee, ankle = (joints[:, joint] for joint in lab.LEGS[i::2])
        del tracks[f"{side}KNE"], tracks[f"{side}KNM"]
        for name, top, bottom in (("TH", hip, knee), ("SK", knee, ankle)):
            front = np.cross(top - bottom, (0, 1, 0))
            front /= np.linalg.norm(front, axis=1, keepdims=True)
            out = np.cross(front, (top - bottom) / np.linalg.norm(top[0] - bottom[0]))
            for n, (down, away) in enumerate([(0.3, front), (0.5, out), (0.7, -front)], 1):
                tracks[f"{side}{name}{n}"] = top + down * (bottom - top) + 60 * away
    lab.assert_same_legs(read(tmp_path, tracks), 0.03)
    assert "estimated from the clusters" in caplog.text
