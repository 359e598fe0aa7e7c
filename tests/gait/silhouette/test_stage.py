"""A block of a person in a textured room, under each thing that real rooms do."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitwatch.gait.camera import MAX_TRACKS, CameraSettings, Flag, Outline
from gaitwatch.gait.samples import DepthMap, Picture
from gaitwatch.gait.silhouette import Silhouettes

WIDTH, HEIGHT, FPS = 320, 240, 20
COAT = (120, 60, 30)


def furnished(seed=0):
    rng = np.random.default_rng(seed)
    bg = np.full((HEIGHT, WIDTH, 3), 170, np.uint8)
    for x, y in rng.integers(0, (WIDTH, HEIGHT), (70, 2)).tolist():
        bg[y : y + 14, x : x + 18] = rng.integers(110, 215)
    return bg


class Room:
    def __init__(self, **settings):
        self.stage = Silhouettes(CameraSettings(**settings))
        self.empty, self.frames, self.rng = furnished(), 0, np.random.default_rng(1)

    def show(self, image):
        noisy = cv2.add(image, self.rng.integers(-2, 3, image.shape, np.int16), dtype=cv2.CV_8U)
        self.frames += 1
        return self.stage.push(Picture(self.frames / FPS, cv2.cvtColor(noisy, cv2.COLOR_BGR2YUV_I420)))

    def wait(self, seconds, image=None):
        return [self.show(self.empty if image is None else image) for _ in range(round(seconds * FPS))]

    def with_person(self, x, image=None, colour=COAT, top=70, height=110):
        image = (self.empty if image is None else image).copy()
        image[top : top + height, max(x, 0) : x + 30] = colour
        return image

    def cross(self, first=40, last=160, **person):
        return [self.show(self.with_person(x, **person)) for x in range(first, last + 1, 4)]


def assert_only_person_at(scene, x):
    assert len(scene.boxes) == 1
    assert scene.boxes[0, 1:] == pytest.approx([x, 70, x + 30, 180], abs=3)


@pytest.fixture
def bg():
    bg = Room()
    bg.wait(0.5)
    return bg


def test_an_empty_room_calibrates_and_then_shows_nobody():
    bg = Room()
    scenes = bg.wait(1)
    assert (scenes[0].state, scenes[-1].state) == ("calibrating", "watching")
    assert not any(len(scene.boxes) for scene in scenes)
    assert not bg.stage.mask().any()


def test_a_walker_has_one_track_a_mask_and_an_outline(bg):
    scenes = bg.cross()
    assert {track for scene in scenes for track in scene.boxes[:, 0]} == {1}
    assert_only_person_at(scenes[-1], 160)
    assert (bg.stage.mask() == 255).sum() == pytest.approx(30 * 110, rel=0.1)
    assert scenes[-1].outlines[0, [Outline.CROWN_Y, Outline.HEAD_X]] == pytest.approx([70, 175], abs=1)


def test_someone_in_view_from_the_first_frame_leaves_no_ghost():
    assert_only_person_at(Room().cross()[-1], 160)


def test_someone_who_sat_still_for_long_leaves_no_ghost():
    bg = Room()
    bg.wait(5, bg.with_person(40))
    assert_only_person_at(bg.cross()[-1], 160)


def test_someone_who_stops_is_kept_until_the_hold_runs_out():
    bg = Room(hold_s=6)
    bg.wait(0.5)
    bg.cross()
    standing = bg.wait(12, bg.with_person(160))
    assert_only_person_at(standing[5 * FPS], 160)
    assert not len(standing[-1].boxes)


def test_someone_who_paces_up_and_down_is_never_learnt():
    bg = Room(hold_s=2)
    bg.wait(0.5)
    for x in 10 * [*range(100, 160, 2), *range(160, 100, -2)]:
        scene = bg.show(bg.with_person(x))
    assert_only_person_at(scene, 102)
    assert (scene.boxes[0, 0], (bg.stage.mask() == 255).sum()) == (1, pytest.approx(30 * 110, rel=0.1))


def test_gaps_in_the_stream_do_not_teach_a_slow_walker_to_the_room(bg):
    bg.wait(3.5)
    for frame in range(160):
        bg.frames += FPS * (frame % 35 == 0)  # long enough to lose the track
        bg.show(bg.with_person(100 + frame // 3))
        assert frame < 5 or np.count_nonzero(bg.stage.mask()) > 0.9 * 30 * 110


def test_a_bag_left_behind_becomes_part_of_the_room(bg):
    bg.cross(40, 100)
    bg.empty[150:180, 100:125] = (20, 20, 90)
    bg.cross(104, 316)
    assert not len(bg.wait(5)[-1].boxes)


@pytest.mark.parametrize("minutes_before", [0, 10])
def test_a_soft_shadow_and_reflection_are_not_part_of_the_person(bg, minutes_before):
    """The minutes are of lopsided colour noise, which must not carry the learnt room off."""
    specks = [np.uint8((12, 0, 0)) * (bg.rng.random((HEIGHT, WIDTH, 1)) < 0.2) for _ in range(23)]
    pictures = [cv2.cvtColor(bg.empty + speckle, cv2.COLOR_BGR2YUV_I420) for speckle in specks]
    for count in range(4 * 60 * minutes_before):
        bg.frames += FPS // 4
        bg.stage.push(Picture(bg.frames / FPS, pictures[count % len(pictures)]))
    for x in range(40, 161, 4):
        shade = np.ones((HEIGHT, WIDTH), np.float32)
        shade[170:225, x - 20 : x + 50] = 0.65
        shaded = (bg.empty * cv2.GaussianBlur(shade, (0, 0), 6)[..., None]).astype(np.uint8)
        scene = bg.show(bg.with_person(x, shaded))
    assert_only_person_at(scene, 160)


def test_grey_clothes_are_not_taken_for_a_shadow(bg):
    assert_only_person_at(bg.cross(colour=(90, 90, 90))[-1], 160)


def test_a_shirt_the_colour_of_the_wall_does_not_split_the_person(bg):
    for x in range(40, 161, 4):
        image = bg.with_person(x)
        image[88:115] = bg.empty[88:115]
        scene = bg.show(image)
    assert_only_person_at(scene, 160)
    assert scene.boxes[0, 0] == 1


@pytest.mark.parametrize("gain", [0.6, 1.15])
def test_a_jump_in_exposure_changes_nothing(bg, gain):
    bg.cross(40, 100)
    scenes = [bg.show(cv2.convertScaleAbs(bg.with_person(x), alpha=gain)) for x in (104, 108, 112)]
    assert_only_person_at(scenes[0], 104)
    assert (scenes[-1].boxes[0, 0], scenes[-1].state) == (1, "watching")


def test_a_switch_to_infrared_is_relearnt(bg):
    bg.empty[..., 2] //= 2
    bg.wait(6)
    grey = cv2.cvtColor(bg.empty, cv2.COLOR_BGR2GRAY) * np.linspace(0.3, 1.3, WIDTH)
    bg.empty = cv2.cvtColor(grey.clip(0, 255).astype(np.uint8), cv2.COLOR_GRAY2BGR)
    assert not len(bg.wait(3)[-1].boxes)
    assert_only_person_at(bg.cross(colour=(5, 5, 5))[-1], 160)


def test_a_clock_and_a_screen_are_learnt_as_noise(bg):
    def busy(image):
        cv2.putText(image, f"10:{bg.frames // FPS:02}", (5, 14), 0, 0.4, (255, 255, 255))
        image[30:80, 240:310] = bg.rng.integers(0, 255, 3)
        return image

    for _ in range(10 * FPS):
        bg.show(busy(bg.empty.copy()))
    for x in range(40, 161, 4):
        scene = bg.show(busy(bg.with_person(x)))
    assert_only_person_at(scene, 160)


@pytest.mark.parametrize("shift_px", [4, 40])
def test_a_moved_camera_is_noticed_and_relearnt(bg, shift_px):
    bg.empty = np.roll(bg.empty, (shift_px, shift_px), axis=(0, 1))
    states = [scene.state for scene in bg.wait(3)]
    assert "camera_moved" in states[:5]
    assert states[-1] == "watching"
    assert_only_person_at(bg.cross()[-1], 160)


def test_pixels_in_an_ignore_zone_are_never_foreground():
    bg = Room(ignore=[[[0, 0], [0.4, 0], [0.4, 1], [0, 1]]])
    bg.wait(0.5)
    assert not any(len(scene.boxes) for scene in bg.cross(40, 92))
    assert_only_person_at(bg.cross(96, 160)[-1], 160)


def test_feet_outside_the_watch_zone_are_flagged():
    bg = Room(watch=[[[0.4, 0.6], [1, 0.6], [1, 1], [0.4, 1]]])
    bg.wait(0.5)
    scenes = bg.cross()
    assert (scenes[5].flags[0], scenes[-1].flags[0]) == (Flag.UNWATCHED, 0)


def test_a_person_cut_off_by_the_frame_is_flagged_and_ends_on_leaving(bg):
    assert bg.cross(top=150)[-1].flags[0] == Flag.CUT_OFF
    bg.wait(1.5)
    assert bg.cross()[-1].boxes[:, 0].tolist() == [2]


def test_two_people_who_cross_keep_their_ids_and_are_flagged_while_merged(bg):
    scenes = [
        bg.show(bg.with_person(280 - x, bg.with_person(x), (30, 40, 150), top=76)) for x in range(40, 241, 4)
    ]
    assert scenes[25].flags.tolist() == [Flag.OCCLUDED] * 2
    ids_from_left = [
        scene.boxes[scene.boxes[:, 1].argsort(), 0].tolist() for scene in (scenes[5], scenes[-1])
    ]
    assert ids_from_left[0] == ids_from_left[1][::-1]
    assert scenes[-1].flags.tolist() == [0, 0]


def test_frame_differencing_sees_movement_and_loses_someone_who_stops():
    bg = Room(silhouette_method="difference")
    bg.cross()
    assert bg.stage.mask()[70:180, 154:192].any()
    assert not len(bg.wait(1, bg.with_person(160))[-1].boxes)


@pytest.mark.parametrize("with_body_index", [False, True])
def test_depth_finds_someone_who_was_there_from_the_start(with_body_index):
    stage = Silhouettes(CameraSettings())
    for frame, x in enumerate(range(40, 161, 4)):
        depth_mm = np.full((HEIGHT, WIDTH), 5000, np.uint16)
        depth_mm[:100] = 0
        depth_mm[70:180, x : x + 30] = 3000
        index = np.where(depth_mm == 3000, 0, 255).astype(np.uint8) if with_body_index else None
        scene = stage.push(DepthMap(frame / FPS, depth_mm, index))
    assert_only_person_at(scene, 160)


def test_a_change_of_size_starts_afresh_with_new_ids(bg):
    bg.cross()
    bg.empty = cv2.resize(bg.empty, (640, 480))
    assert bg.wait(0.5)[0].state == "calibrating"
    scene = bg.cross()[-1]
    assert_only_person_at(scene, 160)
    assert (scene.boxes[0, 0], bg.stage.mask().shape) == (2, (480, 640))


@given(st.integers(1, 40), st.integers(1, 40), st.integers(0, 99))
def test_noise_of_any_size_gives_finite_bounded_scenes(half_width, half_height, seed):
    rng, stage = np.random.default_rng(seed), Silhouettes(CameraSettings())
    for frame in range(12):
        yuv = np.full((3 * half_height, 2 * half_width), 128, np.uint8)
        yuv[rng.random(yuv.shape) < rng.random() / 2] = rng.integers(256)
        scene = stage.push(Picture(frame / 10, yuv))
        assert len(scene.boxes) <= MAX_TRACKS
        assert np.isfinite(scene.outlines).all()
    assert stage.mask().shape == (2 * half_height, 2 * half_width)
