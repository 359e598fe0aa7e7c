"""One stride's features."""

import numpy as np

from gait.evidence import Features
from gait.joints import Joint
from gait.skeleton.cleaning import ANKLES, FEET, HIPS, KNEES, SHOULDERS, WRISTS
from gait.skeleton.curves import OUTWARD, joint_angles_deg
from gait.skeleton.events import SIDES
from gait.skeleton.posture import FORWARD, RIGHT, UP, Posture


def stride_features(posture: Posture) -> Features:
    j = posture.joints / posture.leg_m
    T = posture.time_s[-1] - posture.time_s[0]
    lead = (posture.lead_m / posture.leg_m)[:, None] * OUTWARD
    speed = np.gradient(lead, posture.time_s, axis=0)
    swing = np.maximum(speed, 0)
    prog = (lead - lead.min(axis=0)) / np.ptp(lead, axis=0)
    W = {"swing": swing * prog * (1 - prog), "strike": prog**8}
    W["stance"], W["push"] = W["swing"][:, ::-1], W["strike"][:, ::-1]
    c = joint_angles_deg(posture)
    d = lambda a: a - a[:, ::-1]
    two = lambda a: a[:, None].repeat(2, axis=1)
    sh = j[:, SHOULDERS]
    shank = j[:, ANKLES] - j[:, KNEES]
    foot = j[:, FEET] - j[:, ANKLES]
    thigh = j[:, KNEES] - j[:, HIPS]
    c |= {
        "shank": np.arctan2(shank[..., 2], -shank[..., 1]),
        "knee_sag": np.arctan2(thigh[..., 2], -thigh[..., 1]) - np.arctan2(shank[..., 2], -shank[..., 1]),
        "ankle_reach": j[:, ANKLES, FORWARD],
        "ankle_out": j[:, ANKLES, RIGHT] * OUTWARD,
        "ankle_lift": d(j[:, ANKLES, UP]),
        "knee_lift": d(j[:, KNEES, UP]),
        "leg_len": np.linalg.norm(j[:, ANKLES] - j[:, HIPS], axis=2),
        "hip_hike": d(j[:, HIPS, UP]) / np.linalg.norm(d(j[:, HIPS]), axis=2),
        "hip_turn": d(j[:, HIPS, FORWARD]) / np.linalg.norm(d(j[:, HIPS]), axis=2),
        "shoulder_hike": d(sh[..., UP]) / np.linalg.norm(d(sh), axis=2),
        "shoulder_turn": d(sh[..., FORWARD]) / np.linalg.norm(d(sh), axis=2),
        "height": two(sh[..., UP].mean(axis=1) - j[:, ANKLES, UP].min(axis=1)),
        "wrist_reach": j[:, WRISTS, FORWARD],
        "wrist_out": j[:, WRISTS, RIGHT] * OUTWARD,
        "toe_out": foot[..., RIGHT] * OUTWARD,
        "head_lean": j[:, [Joint.Head], RIGHT] * OUTWARD,
        "body_speed": -np.gradient(j[:, ANKLES, FORWARD], posture.time_s, axis=0) * T / np.ptp(lead),
    }
    pel = posture.pelvis / posture.leg_m
    pel = pel - np.linspace(pel[0], pel[-1], len(pel))
    c["w_surge"] = two(np.gradient(pel @ posture.heading, posture.time_s) * T / np.ptp(lead))
    c["w_bob"] = two(pel[:, 1])
    c["w_bobv"] = two(np.gradient(pel[:, 1]))
    f = {
        "step_length": lead.max(axis=0),
        "step_share": lead.max(axis=0) / np.ptp(lead),
        "swing_share": swing.sum(axis=0) ** 2 / (swing**2).sum(axis=0) / len(lead),
        "swing_speed": (swing**2).sum(axis=0) / swing.sum(axis=0),
        "swing_time": swing.sum(axis=0) ** 2 / (swing**2).sum(axis=0) / len(lead) * T,
        "rising_share": (1 / (1 + np.exp(-np.clip(speed * T / np.ptp(lead) * 4, -30, 30)))).mean(axis=0),
        "lead_share": prog.mean(axis=0),
        "dwell": (prog**8).mean(axis=0),
        "swing_skew": (swing**2 * prog).sum(axis=0) / (swing**2).sum(axis=0),
        "stride_time": np.array([T, T]),
    }
    for name, v in c.items():
        m = v.mean(axis=0)
        f[f"{name}.mean"] = m
        f[f"{name}.sd"] = v.std(axis=0)
        f[f"{name}.max"] = v.max(axis=0) - m
        for ph, w in W.items():
            f[f"{name}.{ph}"] = (v * w).sum(axis=0) / (w.sum(axis=0) + 1e-12) - m
    return {f"{s}_{n}": float(x) for n, v in f.items() for s, x in zip(SIDES, v) if np.isfinite(x)}
