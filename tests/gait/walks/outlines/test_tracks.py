"""Simulated walkers, filmed and followed to their evidence and the shipped model's verdict."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render import Camera, Look, place, shoot
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.silhouette import Silhouettes
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines import OutlineTracks
from gaitwatch.gait.walks.outlines.plot import plot_walk

CAMERA = Camera(width=280, height=360, fps=20)
PLAIN = CameraSettings()


@functools.cache
def simulated(side=None, kind="antalgic", speed_mps=1.0, distance_m=4.5):
    cycle = library.find(Walker(speed_mps=speed_mps, limp=Limp(side, kind, 0.8) if side else None))
    return walk(cycle, distance_m=distance_m)


def watch(*motions, camera=CAMERA, look=None):
    return list(map(Silhouettes(PLAIN).push, shoot(motions, camera, look or Look())))


@functools.cache
def scenes_of(side=None, kind="antalgic", **placing):
    return watch(place(simulated(side, kind).motion, **placing))


def follow(scenes, settings=PLAIN):
    """Each walk's last news, holding all its slices."""
    stage = OutlineTracks(settings)
    news = [evidence for scene in scenes for evidence in stage.push(scene)] + stage.flush()
    endings = [evidence for evidence in news if evidence.finished]
    assert sorted(ending.walk for ending in endings) == sorted({evidence.walk for evidence in news})
    return [replace(e, slices=[s for n in news if n.walk == e.walk for s in n.slices]) for e in endings]


def verdict(found):
    judge = judge_walk(shipped_model("camera"), found.slices)
    return judge.verdict(), judge.alerted


def true_cadence_spm(made):
    times_s = [strike.time_s for strike in made.heel_strikes]
    return 120 / (times_s[2] - times_s[0])


@pytest.mark.parametrize(("heading_deg", "direction"), [(0, "toward"), (180, "away")])
@pytest.mark.parametrize(
    ("side", "kind"), [(None, "antalgic"), ("left", "antalgic"), ("right", "stiff_knee")]
)
def test_gait_side_and_cadence_are_right_in_both_directions(heading_deg, direction, side, kind):
    [found] = follow(scenes_of(side, kind, heading_deg=heading_deg))
    assert (found.direction, found.reason) == (direction, None)
    assert found.measures["cadence_spm"] == pytest.approx(true_cadence_spm(simulated(side, kind)), abs=2)
    assert verdict(found) == ((f"{side}_limp", True) if side else ("normal", False))


def test_slices_go_out_while_the_person_is_still_walking():
    stage, scenes = OutlineTracks(PLAIN), scenes_of()
    times_s = [scene.time_s for scene in scenes for evidence in stage.push(scene) if evidence.slices]
    assert times_s[1] < scenes[-1].time_s - 1.5


def test_the_mirrored_setting_swaps_the_sides_exactly():
    [plain], [flipped] = (follow(scenes_of("left"), CameraSettings(mirrored=m)) for m in (False, True))
    assert len(plain.slices) == len(flipped.slices) > 3
    for ours, theirs in zip(plain.slices, flipped.slices, strict=True):
        assert mirror(theirs) == pytest.approx(ours, abs=1e-6)


def test_a_camera_that_flips_is_put_right_by_the_setting():
    def flip(picture):
        planes = [plane[:, ::-1].ravel() for plane in picture.planes()]
        return Picture(picture.time_s, np.concatenate(planes).reshape(picture.yuv.shape))

    pictures = map(flip, shoot([place(simulated("left").motion)], CAMERA))
    [found] = follow(map(Silhouettes(PLAIN).push, pictures), CameraSettings(mirrored=True))
    assert verdict(found)[0] == "left_limp"


@pytest.mark.parametrize(("speed_mps", "pace"), [(1.0, 0.6), (0.6, 1.0)])
def test_a_slow_even_walker_is_normal(speed_mps, pace):
    [found] = follow(watch(place(simulated(speed_mps=speed_mps, distance_m=3).motion, pace=pace)))
    assert verdict(found) == ("normal", False)


def test_someone_all_in_black_who_is_in_view_from_the_first_frame_is_judged():
    black = dict.fromkeys(("shirt", "trousers", "shoes", "skin", "hair"), (30, 30, 30))
    [found] = follow(watch(place(simulated("left").motion, start_s=0), look=Look(**black)))
    assert verdict(found) == ("left_limp", True)


def test_a_bag_in_one_hand_is_no_limp():
    [found] = follow(watch(place(simulated().motion), look=Look(bag_hand="Left")))
    assert verdict(found) == ("normal", False)


def test_a_stop_and_a_turn_split_a_track_into_two_walks():
    there = place(simulated().motion)
    back = place(simulated().motion, heading_deg=180, start_s=there.time_s[-1] + 1)
    both = Motion(np.append(there.time_s, back.time_s), np.concatenate([there.joints, back.joints]))
    first, second = follow(watch(both))
    assert (first.direction, second.direction, first.track) == ("toward", "away", second.track)
    assert first.end_s < there.time_s[-1] + 0.5 and second.start_s > back.time_s[0] - 0.5
    assert verdict(first) == verdict(second) == ("normal", False)


def test_two_people_side_by_side_get_a_verdict_each():
    walkers = place(simulated("left").motion, 3.5, 0.5), place(simulated().motion, 3.5, -0.5)
    found = follow(watch(*walkers, camera=replace(CAMERA, width=320)))
    assert sorted(verdict(one)[0] for one in found) == ["left_limp", "normal"]


def test_two_people_who_walk_as_one_shape_give_no_evidence():
    walkers = place(simulated().motion, 3.5, 0.15), place(simulated().motion, 3.9, -0.2, start_s=0.7)
    assert not any(found.slices for found in follow(watch(*walkers)))


@pytest.mark.parametrize(
    ("placing", "camera", "direction", "reason"),
    [
        (
            {"heading_deg": 90, "nearest_m": 7},
            replace(CAMERA, width=320, height=240),
            "across",
            reasons.NOT_FRONTAL,
        ),
        (
            {"heading_deg": 15, "side_m": -1.2, "nearest_m": 4},
            replace(CAMERA, width=320),
            "toward",
            reasons.NOT_FRONTAL,
        ),
        ({}, replace(CAMERA, tilt_deg=27), "toward", reasons.CUT_OFF),
        ({}, replace(CAMERA, fps=4), "toward", reasons.FRAMES_DROPPED),
        ({}, replace(CAMERA, width=56, height=56), "toward", reasons.TOO_FAR),
    ],
)
def test_a_walk_that_cannot_be_judged_says_why(placing, camera, direction, reason):
    [found] = follow(watch(place(simulated().motion, **placing), camera=camera))
    assert (found.direction, found.reason, found.slices) == (direction, reason, [])
    assert reason in reasons.ADVICE


@pytest.mark.parametrize(("period_s", "kept_s"), [(1.2, 0.7), (0.7, 0.5), (0.25, 0.12)])
def test_a_walk_with_holes_in_it_is_undetermined(period_s, kept_s):
    [found] = follow([scene for scene in scenes_of() if scene.time_s % period_s < kept_s])
    assert (found.reason, found.slices) == (reasons.FRAMES_DROPPED, [])


def test_the_few_steps_that_a_gap_leaves_give_no_verdict():
    ending = [scene for scene in scenes_of() if scene.time_s > 2.2]
    [seen_late], [after_gap] = follow(ending), follow([*scenes_of()[:5], *ending])[-1:]
    assert seen_late.slices and seen_late.reason is None
    assert after_gap.slices and after_gap.reason == reasons.FRAMES_DROPPED


def test_a_camera_that_moves_ends_the_walk():
    scenes = scenes_of(heading_deg=180)
    [found] = follow([*scenes[:38], replace(scenes[38], state="camera_moved")])
    assert found.reason == reasons.CAMERA_MOVED


def test_someone_standing_makes_no_walk():
    pose = place(simulated().motion).joints[[60, 60]]
    assert follow(watch(Motion(np.array([0.5, 4.0]), pose))) == []


def marks():
    floor = np.array([(-1, 0, 4), (1, 0, 4), (1, 0, 8), (-1, 0, 8)], float)
    pixels = CAMERA.project(floor)[0] / (CAMERA.width, CAMERA.height)
    return [{"picture": tuple(p), "floor_m": (x + 10, z)} for p, (x, _, z) in zip(pixels, floor, strict=True)]


@pytest.mark.parametrize("heading_deg", [0, 180])
@pytest.mark.parametrize(
    "calibration",
    [{"camera_height_m": CAMERA.height_m, "camera_tilt_deg": CAMERA.tilt_deg}, {"floor_points": marks()}],
)
def test_calibration_adds_speed_and_step_length(calibration, heading_deg):
    scenes = scenes_of(None, "antalgic", heading_deg=heading_deg)
    [found] = follow(scenes, CameraSettings(**calibration))
    assert found.measures["speed_mps"] == pytest.approx(1.0, rel=0.08)
    assert found.measures["step_length_m"] == pytest.approx(60 / true_cadence_spm(simulated()), rel=0.08)
    assert "speed_mps" not in follow(scenes)[0].measures


def test_strides_begin_near_the_right_heel_strikes():
    [found] = follow(scenes_of())
    strikes_s = np.array(
        [0.5 + strike.time_s for strike in simulated().heel_strikes if strike.side == "right"]
    )
    assert len(found.strides_s) >= 2
    assert all(abs(strikes_s - start_s).min() < 0.15 for start_s, _ in found.strides_s)


def test_the_frontal_model_is_selectable():
    errors = [
        follow(scenes_of(), CameraSettings(frontal_model=model))[0].measures["height_fit_rms_px"]
        for model in ("linear", "scale", "fast", "time_warp")
    ]
    assert errors[0] > errors[1] > errors[2] >= errors[3]


def test_walks_with_and_without_signals_can_be_plotted(tmp_path):
    [found] = follow(scenes_of())
    plot_walk(found, tmp_path / "judged.png")
    plot_walk(replace(found, signals={}, reason=reasons.OCCLUDED), tmp_path / "not.png")
    assert (tmp_path / "judged.png").stat().st_size > 5 * (tmp_path / "not.png").stat().st_size > 0
