"""A nonlinear program made of small terms, each repeated on many linear views of the unknowns.

CasADi differentiates one instant of the walk, and the chain rule through the spline is a matrix product.
The solver is Powell's SQP, as in the paper. IPOPT was tried, and stalled from infeasible starts.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np
from scipy.optimize import minimize

_TOLERANCE = 1e-4
_LEAST_CURVATURE = 3.0


@dataclass(frozen=True)
class Term:
    function: ca.Function
    """(inputs, constants) -> the cost, then the constrained values, for one repeat."""
    views: np.ndarray
    """(repeats, inputs, unknowns)."""
    constants: np.ndarray
    """(repeats, constants)."""
    lower: np.ndarray
    """(repeats, constrained values); -inf to leave one free."""
    equalities: int = 0
    """How many of the first values must equal their bound."""


@dataclass(frozen=True)
class Outcome:
    unknowns: np.ndarray
    converged: bool


def evaluate(function: ca.Function, inputs: np.ndarray, constants: np.ndarray) -> np.ndarray:
    """The function's dense, flat result for each row, written in place: CasADi's conversions are slow."""
    results = np.empty((len(inputs), function.numel_out(0)))
    buffer: Any  # its stub has the C++ signature, not the one that takes a memoryview
    buffer, run = function.buffer()
    for row, constant, result in zip(np.array(inputs, order="C"), constants.copy(), results, strict=True):
        buffer.set_arg(0, row.data)
        buffer.set_arg(1, constant.data)
        buffer.set_res(0, result.data)
        run()
    return results


def _derivatives(function: ca.Function) -> tuple[ca.Function, ca.Function]:
    """The Jacobian of everything, and the Hessian of the cost."""
    arguments = function.sx_in()
    outputs, inputs = function(*arguments), arguments[0]
    return (
        ca.Function("jacobian", arguments, [ca.densify(ca.jacobian(outputs, inputs).T)]),
        ca.Function("hessian", arguments, [ca.densify(ca.hessian(outputs[0], inputs)[0])]),
    )


def _remembering(compute: Callable[[np.ndarray], np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    """SciPy asks for the cost and for each kind of constraint separately, at the same point."""
    cached = lru_cache(maxsize=1)(lambda key: compute(np.frombuffer(key)))
    return lambda point: cached(point.tobytes())


class Program:
    """Minimises the terms' summed cost, under their constraints and bounds on the unknowns."""

    def __init__(self, terms: list[Term], lower: np.ndarray, upper: np.ndarray) -> None:
        self._terms = terms
        distinct = {id(term.function): term.function for term in terms}
        derivatives = {key: _derivatives(function) for key, function in distinct.items()}
        self._jacobians, self._hessians = zip(
            *(derivatives[id(term.function)] for term in terms), strict=True
        )
        bounds = [term.lower.ravel() for term in terms]
        self._bounds = np.concatenate([[-np.inf], *bounds, lower, -upper])
        equal = [(np.indices(term.lower.shape)[1] < term.equalities).ravel() for term in terms]
        self._equal = np.concatenate([[False], *equal, np.zeros(2 * len(lower), bool)])

    def minimise(self, start: np.ndarray, iterations: int, deadline_s: float) -> Outcome:
        """Raises TimeoutError once this thread's CPU time passes `deadline_s`."""

        def keep_time(_: np.ndarray) -> None:
            if time.thread_time() > deadline_s:
                raise TimeoutError

        # In coordinates that make the cost's Hessian the identity, BFGS starts out nearly right.
        curvatures, directions = np.linalg.eigh(self._cost_hessian(start))
        scale = directions / np.sqrt(np.maximum(np.abs(curvatures), _LEAST_CURVATURE))
        values = _remembering(lambda step: self._values(start + scale @ step))
        slopes = _remembering(lambda step: self._slopes(start + scale @ step) @ scale)

        def constraint(kind: str, rows: np.ndarray) -> dict[str, object]:
            return {
                "type": kind,
                "fun": lambda step: values(step)[rows] - self._bounds[rows],
                "jac": lambda step: slopes(step)[rows],
            }

        found = minimize(
            lambda step: values(step)[0],
            np.zeros(len(start)),
            jac=lambda step: slopes(step)[0].copy(),
            method="SLSQP",
            callback=keep_time,
            constraints=[
                constraint("eq", self._equal),
                constraint("ineq", np.isfinite(self._bounds) & ~self._equal),
            ],
            options={"maxiter": iterations, "ftol": _TOLERANCE},
        )
        return Outcome(start + scale @ found.x, bool(found.success))

    def _values(self, unknowns: np.ndarray) -> np.ndarray:
        """The cost, then everything that has a lower bound."""
        outputs = [evaluate(term.function, term.views @ unknowns, term.constants) for term in self._terms]
        cost = sum(output[:, 0].sum() for output in outputs)
        return np.concatenate([[cost], *(output[:, 1:].ravel() for output in outputs), unknowns, -unknowns])

    def _slopes(self, unknowns: np.ndarray) -> np.ndarray:
        chained = [self._chain(term, self._jacobians[i], unknowns) for i, term in enumerate(self._terms)]
        gradient = sum(slopes[:, 0].sum(axis=0) for slopes in chained)
        constraints = (slopes[:, 1:].reshape(-1, len(unknowns)) for slopes in chained)
        return np.vstack([gradient, *constraints, np.eye(len(unknowns)), -np.eye(len(unknowns))])

    def _cost_hessian(self, unknowns: np.ndarray) -> np.ndarray:
        parts = [
            np.tensordot(term.views, self._chain(term, hessian, unknowns), axes=([0, 1], [0, 1]))
            for term, hessian in zip(self._terms, self._hessians, strict=True)
        ]
        return np.sum(parts, axis=0)

    @staticmethod
    def _chain(term: Term, derivative: ca.Function, unknowns: np.ndarray) -> np.ndarray:
        repeats, inputs, _ = term.views.shape
        local = evaluate(derivative, term.views @ unknowns, term.constants)
        return local.reshape(repeats, -1, inputs) @ term.views
