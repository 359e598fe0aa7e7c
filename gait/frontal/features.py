"""One slice of evidence: how the left half of a few strides differs from the right."""

import numpy as np

from gait.camera import Outline as O
from gait.evidence import Features
from gait.frontal.trail import Stretch
from gait.frontal.window import FEET, HEIGHT, WIDTH, WindowFit

BEND_PENALTY = 0.02


def describe(window: Stretch, fit: WindowFit) -> tuple[Features, dict]:
    t = window.time_s
    height = fit.terms[HEIGHT, 0] * fit.scale(t)
    angle = fit.angle(t) - np.arctan2(fit.terms[FEET, 1], fit.terms[FEET, 2])
    w = window
    odd = {
        "lead": w.left_lead_px,
        "sole": w[O.SOLE_X] - w[O.KNEE_X],
        "head": w[O.HEAD_X] - w[O.HEAD_X].mean(),
        "lean": w[O.HEAD_X] - w[O.HIP_X],
        "neck": w[O.HEAD_X] - w[O.CHEST_X],
        "hip": w[O.HIP_X] - w[O.KNEE_X],
        "tilt": w[O.RIGHT_SHOULDER_Y] - w[O.LEFT_SHOULDER_Y],
        "arms": (w[O.LEFT_X] + w[O.RIGHT_X]) / 2 - w[O.HIP_X],
        "legs": (w[O.LEFT_LEG_X] + w[O.RIGHT_LEG_X]) / 2 - w[O.HIP_X],
    }
    even = {
        "crown": w[O.CROWN_Y] - w[O.CROWN_Y].mean(),
        "feet": w.feet_y - w.feet_y.mean(),
        "width": w.width_px,
        "legw": w[O.RIGHT_LEG_X] - w[O.LEFT_LEG_X],
    }
    Y = np.array([*odd.values(), *even.values()]) / height
    u = (t - t.mean()) / (t[-1] - t[0]) * 2
    X = np.array(
        [np.ones_like(u), u, u * u - 1 / 3] + [f(k * angle) for k in (1, 2, 3) for f in (np.cos, np.sin)]
    )
    N = X @ X.T
    N[2, 2] += BEND_PENALTY * len(t)
    N += 1e-3 * len(t) * np.eye(9)
    C = np.linalg.solve(N, X @ Y.T).T
    R = (Y - C @ X).std(axis=1)
    f = {}
    for name, c in zip([*odd, *even], C):
        for key, i in (("m", 0), ("c1", 3), ("s1", 4), ("c2", 5), ("s2", 6), ("c3", 7), ("s3", 8)):
            signed = (key in ("m", "c2", "s2")) == (name in odd)
            if signed:
                f[f"left_{name}_{key}"], f[f"right_{name}_{key}"] = c[i], -c[i]
            else:
                f[f"{name}_{key}"] = c[i]
    f |= {
        "okusa_gamma_s": 1 / max(abs(fit.approach_rate_hz), 0.01),
        "okusa_p": fit.swing(WIDTH),
        "okusa_b1": fit.swing(HEIGHT),
    }
    q = {
        "lead_res": R[0] / np.hypot(C[0, 3], C[0, 4]),
        "crown_res": R[9],
        "head_res": R[2],
        "feet_res": R[10],
    }
    f |= {"okusa_" + k: v for k, v in q.items()}
    return f, q
