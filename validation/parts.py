"""All that is measured. A new part is a function, a line here and a marker in docs/accuracy-tables.md."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from validation import (
    budgets,
    crowds,
    drift,
    frontal_models,
    heel_strikes,
    keypoints,
    lab_files,
    lanes,
    learning,
    masks,
    outlines,
    picture_changes,
    ranking,
    rendered_crowds,
    simulated_truth,
    simulator,
    skeletons,
    strangers,
    unseen_kinds,
    video,
)
from validation.figures import Figure


@dataclass(frozen=True)
class Part:
    measure: Callable[[Path], Iterable[Figure]]
    """Is given the folder of recordings."""
    evidence: str
    in_ci: bool = False
    needs_pose: bool = False


def _posed(measure: Callable[[Path], Iterable[Figure]], evidence: str, in_ci: bool = True) -> Part:
    return Part(measure, evidence, in_ci, needs_pose=True)


PARTS = {
    "healthy_strangers": _posed(strangers.healthy, "people held out", in_ci=False),
    "abnormal_strangers": _posed(strangers.abnormal, "people held out", in_ci=False),
    "fixed_rate": _posed(strangers.at_fixed_rate, "people held out", in_ci=False),
    "unseen_kinds": _posed(unseen_kinds.measure, "acted and made, people and kinds held out", in_ci=False),
    "picture_changes": _posed(picture_changes.measure, "real video, altered, people held out", in_ci=False),
    "side": _posed(video.side, "real video, held out but for some people"),
    "approach": _posed(video.approach, "real video, trained on"),
    "unsteady": _posed(video.unsteady, "real video, altered, people trained on", in_ci=False),
    "retimed": _posed(video.retimed, "real video, retimed, people trained on"),
    "abnormal": _posed(video.abnormal, "real video, acted, held out"),
    "no_alert": _posed(video.no_alert, "real video, held out"),
    "reliability": _posed(video.reliability, "real and retimed video, some people trained on"),
    "outlines": Part(outlines.alone, "real video, held out", in_ci=True),
    "poor_video": Part(outlines.poor_video, "real video, altered, held out"),
    "masks": Part(masks.measure, "real video", in_ci=True),
    "tracking": _posed(crowds.tracking, "real video, tracker tuned on"),
    "pairs": _posed(crowds.pairs, "real video, retimed and pasted, people trained on"),
    "first_crowds": _posed(rendered_crowds.first_scenes, "rendered, gaits trained on"),
    "patients_shipped": Part(keypoints.patients_shipped, "real keypoints, trained on", in_ci=True),
    "ucalgary_views": Part(keypoints.ucalgary_views, "acted, projected, held out", in_ci=True),
    "two_views": Part(lanes.two_views, "acted, projected, held out", in_ci=True),
    "lane_traffic": Part(lanes.same_stretch, "acted, projected, held out", in_ci=True),
    "offset_views": Part(lanes.other_stretches, "acted, projected, held out"),
    "skeletons": Part(skeletons.shipped, "real skeletons, mostly acted, held out", in_ci=True),
    "skeleton_reliability": Part(skeletons.reliability, "real skeletons, mostly acted, held out", in_ci=True),
    "skeleton_strangers": Part(skeletons.strangers, "real skeletons, acted, subjects held out"),
    "by_subject": Part(skeletons.default_method, "real skeletons, acted, subjects held out", in_ci=True),
    "methods": Part(skeletons.other_methods, "real skeletons, acted, subjects held out"),
    "cadence": Part(skeletons.cadence, "real keypoints against inertial sensors", in_ci=True),
    "heel_strikes": Part(heel_strikes.measure, "real motion capture, tuned on", in_ci=True),
    "lab_files": Part(lab_files.measure, "real files", in_ci=True),
    "simulated_skeletons": Part(simulated_truth.skeletons, "simulated, trained on", in_ci=True),
    "simulated_outlines": Part(simulated_truth.outlines, "rendered, gaits trained on"),
    "fresh_gaits": Part(simulated_truth.fresh_gaits, "simulated and rendered, held out"),
    "budgets": Part(budgets.measure, "simulated, gaits trained on"),
    "learning_camera": Part(learning.camera, "real keypoints, partly trained on, made bias"),
    "learning_skeleton": Part(learning.skeleton, "real skeletons, acted, partly trained on, made bias"),
    "drift": Part(drift.briers, "simulated"),
    "frontal_models": Part(frontal_models.measure, "real video"),
    "stability": Part(frontal_models.stability, "real video"),
    "simulator": Part(simulator.against_paper, "simulated, tuned on"),
    "solved": Part(simulator.solved, "simulated"),
    "ranking": Part(ranking.measure, "synthetic curves"),
}
