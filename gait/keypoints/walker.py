"""The skeleton route's walker and walk, for joints in a picture."""

from collections.abc import Iterator

import numpy as np

from gait.evidence import Direction, Evidence, Features, Route
from gait.frontal import reasons
from gait.joints import ANKLES
from gait.keypoints.course import direction_of
from gait.keypoints.features import flat_features, front_angles_deg, side_angles_deg
from gait.keypoints.mending import mended, turned_about_s
from gait.keypoints.posture import FlatPosture, flat_posture_of
from gait.skeleton import checks
from gait.skeleton.cleaning import coverage
from gait.skeleton.events import SIDES, Strike
from gait.skeleton.features import sided
from gait.skeleton.measures import share_rising
from gait.skeleton.posture import FORWARD, UP, Posture
from gait.skeleton.walk import Walk
from gait.skeleton.walker import Walker

SMALLEST_LEG_PX = 26
_SIDE_ON_DEG = 60
_LEAST_COVERAGE = 0.7
_MOST_NOISE_LEGS = 0.06
_LEG_TRUNKS = (1.0, 2.4)
_LEAST_HIP_HEIGHT_LEGS = 0.78
_MOST_TWIST, _MOST_FRONTAL_TWIST, _SAME_TURN_S = 0.55, 0.2, 0.3
_LEAST_TRAVEL_LEGS_S, _PLAIN_TRAVEL_LEGS_S, _PLAIN_LEAD = 0.15, 0.5, 0.9
_RUNNING_STRIDE_S, _RUNNING_KNEE_DEG = 0.85, 80


class FlatWalk(Walk):
    _ROUTE: Route = "camera"

    def _describe(self, stride: Posture, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        assert isinstance(stride, FlatPosture)
        return flat_features(stride), _measures(stride, strikes) if strikes else {}

    def _lead_and_angles(self, stride: Posture) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """An angle that this stride's view hides is NaN, and so is left out of the walk's curves."""
        assert isinstance(stride, FlatPosture)
        side, front = side_angles_deg(stride.joints), front_angles_deg(stride.joints)
        hidden = {name: curve * np.nan for name, curve in (side if stride.along else front).items()}
        return {"right_ankle_lead": stride.lead / stride.lead.std()}, side | front | hidden

    def _direction(self) -> Direction:
        return direction_of(self._course)


class FlatWalker(Walker):
    _TURN_COSINE = 0.0
    """A straight walk across a wide view turns by 60° or more against the line of sight."""
    _WALK = FlatWalk

    def __init__(self, track: int, walk_numbers: Iterator[int]) -> None:
        super().__init__(track, walk_numbers)
        self._mended = np.zeros(0), np.zeros(0)

    @property
    def heading(self) -> np.ndarray | None:
        return self._walk.heading if self._walk else None

    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        if self.last_seen_s not in self._mended[0][-1:]:
            time_s, points, _ = map(np.array, zip(*self._frames, strict=True))
            self._mended = time_s, mended(time_s, points)
        return self._mended

    def _posture(self, start_s: float, end_s: float) -> FlatPosture | None:
        return flat_posture_of(*self._places(), start_s, end_s)

    def _look(self, final: bool) -> list[Evidence]:
        """Steps from before someone turned about would be read backward, so the search begins afresh."""
        news = []
        if (turned_s := turned_about_s(*self._places())) > self._settled_s + _SAME_TURN_S:
            news, self._strikes, self._stride_s, self._settled_s = self._finish(), [], None, turned_s
        return news + super()._look(final)

    def _obstacle(self, stride: Posture) -> str | None:
        return _unfit(stride) or checks.unsteady(stride, self._strikes)

    def _is_most_of_a_stride(self, part: Posture, step_s: float) -> bool:
        travels = _travel_legs_s(part) > _PLAIN_TRAVEL_LEGS_S
        return travels and not _unfit(part) and checks.shows_both_feet_ahead(part, step_s)


def _travel_legs_s(stride: Posture) -> float:
    return float(np.linalg.norm(stride.pelvis[-1] - stride.pelvis[0]) / np.ptp(stride.time_s))


def _unfit(stride: Posture) -> str | None:
    assert isinstance(stride, FlatPosture)
    stride_s = np.ptp(stride.time_s)
    if stride.leg_px < SMALLEST_LEG_PX:
        return reasons.TOO_FAR
    if coverage(stride.seen_s, stride.time_s[0], stride.time_s[-1]) < _LEAST_COVERAGE:
        return reasons.OCCLUDED
    if stride.noise_legs > _MOST_NOISE_LEGS or stride.leg_trunks > _LEG_TRUNKS[1]:
        return checks.POOR_TRACKING
    if stride.leg_trunks < _LEG_TRUNKS[0] or -stride.joints[:, ANKLES, UP].mean() < _LEAST_HIP_HEIGHT_LEGS:
        return reasons.NOT_ON_FOOT
    if stride.twist > (_MOST_FRONTAL_TWIST if stride.along else _MOST_TWIST):
        return checks.TURNING
    if _travel_legs_s(stride) < _LEAST_TRAVEL_LEGS_S and np.ptp(stride.lead) < _PLAIN_LEAD:
        return checks.UNSTEADY
    if stride_s < _RUNNING_STRIDE_S and not stride.along:
        knees = side_angles_deg(stride.joints)["knee_flexion"]
        return reasons.RUNNING if knees.max(axis=0).mean() > _RUNNING_KNEE_DEG else None
    return None


def _measures(stride: FlatPosture, strikes: list[Strike]) -> dict[str, float]:
    """Times in any view. Angles and lengths only from the side, where perspective spares them."""
    first, middle, last = (strike.time_s for strike in strikes)
    stride_s = last - first
    pairs = {"step_time_s": np.array([middle - first, last - middle])[[strikes[1].side, strikes[2].side]]}
    if stride.angle_deg > _SIDE_ON_DEG:
        angles, reach = side_angles_deg(stride.joints), stride.joints[:, ANKLES, FORWARD]
        swing_s = stride_s * np.array([share_rising(reach[:, side]) for side in range(len(SIDES))])
        pairs |= {
            "swing_time_s": swing_s,
            "stance_time_s": stride_s - swing_s,
            "step_length_legs": (reach - reach[:, ::-1]).max(axis=0),
            "knee_flexion_deg": angles["knee_flexion"].max(axis=0),
            "knee_range_deg": np.ptp(angles["knee_flexion"], axis=0),
            "hip_range_deg": np.ptp(angles["hip_flexion"], axis=0),
        }
    return {"cadence_spm": 120 / stride_s, "stride_time_s": stride_s} | sided(pairs)
