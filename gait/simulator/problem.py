"""One walker's gait cycle as a nonlinear program, and the check of a cycle between the program's samples."""

import casadi as ca
import numpy as np

from gaitwatch.gait.simulator import limits
from gaitwatch.gait.simulator.body import ANGLES
from gaitwatch.gait.simulator.cycle import Cycle, Step, Walker, spline_basis
from gaitwatch.gait.simulator.methods import Method
from gaitwatch.gait.simulator.phases import PER_STATURE, PER_YAW_NM, double_support, single_support
from gaitwatch.gait.simulator.program import Program, Term, evaluate

_DURATION_RANGE = (0.4, 3.0)
_RESERVE = 0.01
_YAW_RESERVE = 0.4 * limits.YAW_MOMENT_NM * PER_YAW_NM
"""What the samples must have in hand, so that the instants between them pass too."""
_IMPACT_RESERVE = 5e-4
_STIFF_CLEARANCE = 1.5
"""A leg that cannot bend to save a stumble is swung with this much more clearance, at severity 1."""
_CHECKS_PER_SPAN = 100
_CHECK_TOLERANCE = 2e-4
_SCALARS = 9
"""After a step's control points come its duration, length and width, and its six of push-off."""


class Problem:
    """A symmetric walk has one step of unknowns, and a limp two."""

    def __init__(self, walker: Walker, method: Method, zero_yaw: bool = True) -> None:
        method = method.relaxed(walker.limp.severity) if walker.limp else method
        self._walker, self._method = walker, method
        self._free = [] if zero_yaw else ["yawing moment", "yawing impulse"]
        self._single = single_support(walker.body, method)
        self._double = double_support(walker.body, method)
        self._steps = 2 if walker.limp else 1
        size = (method.knots + 2) * len(ANGLES) + _SCALARS
        self._picks = np.eye(self._steps * size).reshape(self._steps, size, -1)

    def unknowns(self, cycle: Cycle) -> np.ndarray:
        """Any cycle as a start for this one: on this body and these knots."""
        body, steps = self._walker.body, cycle.scaled_to(self._walker.body).steps
        rows = []
        for step in (steps * 2)[: self._steps]:
            sizes = (
                step.duration_s / body.time_scale_s,
                step.length_m / body.height_m,
                step.width_m / body.height_m,
            )
            rows += [step.with_knots(self._method.knots).control_rad.ravel(), np.array(sizes), step.push_off]
        return np.concatenate(rows)

    def cycle(self, unknowns: np.ndarray) -> Cycle:
        body, steps = self._walker.body, []
        for row in unknowns.reshape(self._steps, -1):
            control, sizes, push_off = np.split(row, [-_SCALARS, 3 - _SCALARS])
            duration_s, length_m, width_m = (
                sizes * (body.time_scale_s, body.height_m, body.height_m)
            ).tolist()
            steps.append(Step(duration_s, length_m, width_m, control.reshape(-1, len(ANGLES)), push_off))
        return Cycle(self._walker, tuple(steps))

    def program(self, samples_per_span: int) -> Program:
        """`samples_per_span` is even, for Simpson's rule."""
        terms = [self._stance(step, samples_per_span) for step in range(self._steps)]
        terms += [self._impact(step) for step in range(self._steps)]
        return Program([*terms, self._course()], *self._bounds())

    def violations(self, cycle: Cycle) -> list[str]:
        """The constraints that the cycle breaks, at far more instants than the optimiser saw."""
        unknowns, (lower, upper) = self.unknowns(cycle), self._bounds()
        broken = set()
        if not np.all((lower - _CHECK_TOLERANCE <= unknowns) & (unknowns <= upper + _CHECK_TOLERANCE)):
            broken.add("range of a joint or of the step")
        checks = [(self._stance(step, _CHECKS_PER_SPAN), self._single.names) for step in range(self._steps)]
        checks += [(self._impact(step), self._double.names) for step in range(self._steps)]
        for term, names in [*checks, (self._course(), np.array(["speed", "straight course"][: self._steps]))]:
            margins = evaluate(term.function, term.views @ unknowns, term.constants)[:, 1:]
            margins[:, : term.equalities] = -np.abs(margins[:, : term.equalities])
            broken.update(names[~np.all(margins >= -_CHECK_TOLERANCE, axis=0)].tolist())
        return sorted(broken.difference(self._free))

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """A B-spline stays within the range of its control points, so joint ranges hold at every instant."""
        sizes = np.transpose([_DURATION_RANGE, limits.STEP_LENGTH, limits.STEP_WIDTH])
        scalars = np.hstack([sizes, np.outer([-np.inf, np.inf], np.ones(_SCALARS - 3))])
        ranges = [np.array(limits.angle_range_rad(self._walker.limp, step)) for step in range(self._steps)]
        lower, upper = np.hstack(
            [np.hstack([np.tile(each, self._method.knots + 2), scalars]) for each in ranges]
        )
        return lower, upper

    def _angles(self, step: int, phase: np.ndarray, derivatives: int) -> np.ndarray:
        """(len(phase), 19 * (derivatives + 1), unknowns): the view of the angles and their derivatives."""
        control = self._picks[step, :-_SCALARS].reshape(self._method.knots + 2, len(ANGLES), -1)
        bases = (spline_basis(self._method.knots, phase, order) for order in range(derivatives + 1))
        return np.hstack([np.tensordot(basis, control, axes=1) for basis in bases])

    def _durations(self, step: int) -> np.ndarray:
        return self._picks[[step, (step + 1) % self._steps], -_SCALARS]

    def _pains(self, step: int) -> np.ndarray:
        """(1, 2): of the leg that stands in this step, and of the leg that swings."""
        limp = self._walker.limp
        return np.eye(2)[[step]] * (limp.severity if limp and limp.kind == "antalgic" else 0.0)

    def _stance(self, step: int, samples_per_span: int) -> Term:
        phase = np.linspace(0.0, 1.0, (self._method.knots - 1) * samples_per_span + 1)
        simpson = np.concatenate([[1.0], np.resize([4.0, 2.0], len(phase) - 2), [1.0]])
        views = np.hstack([self._angles(step, phase, 2), np.tile(self._durations(step), (len(phase), 1, 1))])
        constants = np.column_stack([simpson / simpson.sum(), np.tile(self._pains(step), (len(phase), 1))])
        return Term(self._single.function, views, constants, self._reserves(step, phase))

    def _reserves(self, step: int, phase: np.ndarray) -> np.ndarray:
        names, limp = self._single.names, self._walker.limp
        lift = self._method.heel_lift * self._walker.relative_speed
        arch = self._method.toe_clearance * np.sin(np.pi * phase)
        if limp and step == 1:
            lift *= 1 - limp.severity
            arch *= 1 + _STIFF_CLEARANCE * limp.severity * (limp.kind == "stiff_knee")
        early_peak = phase * (1 - phase) ** 3
        lower = np.full((len(phase), len(names)), _RESERVE)
        lower[:, names == "yawing moment"] = _YAW_RESERVE
        lower[:, names == "toe clearance"] = PER_STATURE * arch[:, None]
        lower[:, names == "heel clearance"] = (
            PER_STATURE * (arch + lift * early_peak / early_peak.max())[:, None]
        )
        lower[:, np.isin(names, self._free)] = -np.inf
        on_the_ground = np.isin(names, ["heel clearance", "toe clearance", "feet apart"])
        # The landing fixes these at both ends, and to fix them twice would make the program singular.
        lower[0, on_the_ground] = lower[-1, on_the_ground] = -np.inf
        return lower

    def _impact(self, step: int) -> Term:
        following, names = (step + 1) % self._steps, self._double.names
        before, after = self._angles(step, np.ones(1), 1)[0], self._angles(following, np.zeros(1), 1)[0]
        view = np.vstack([before, after, self._durations(step), self._picks[step, 1 - _SCALARS :]])
        lower = np.where(np.isin(names, self._free), -np.inf, _IMPACT_RESERVE)
        lower[: self._double.equalities] = 0.0
        return Term(
            self._double.function, view[None], self._pains(step), lower[None], self._double.equalities
        )

    def _course(self) -> Term:
        """The mean speed is the one asked for, and the two steps of a limp are equally wide."""
        duration, length, width = self._picks[:, -_SCALARS : 3 - _SCALARS].transpose(1, 0, 2)
        speed = (length - self._walker.relative_speed * duration).sum(axis=0)
        view = PER_STATURE * np.array([speed, width[0] - width[-1]][: self._steps])
        errors = ca.SX.sym("errors", self._steps)
        function = ca.Function("course", [errors, ca.SX.sym("unused")], [ca.vertcat(0.0, errors)])
        return Term(function, view[None], np.zeros((1, 1)), np.zeros((1, self._steps)), self._steps)
