"""Verdicts on real video that no model was trained on, by each witness and by both."""

import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import av
import cv2
import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.nodes.acquire.video import play_video
from gaitwatch.nodes.alert.verdicts import Record
from validation.reliability import print_reliability
from validation.shares import count, row, share
from validation.witnesses import WITNESSES, Run, alerts, main_walk, run

CUT_S = 0.6
"""After the walk's labelled start, which is in the first stride."""
SHAKE, SHAKE_DEG, SHAKE_HZ = 0.012, 0.8, (0.5, 3.0)

Clips = list[tuple[LabelledFile, Run]]


def refilm(
    source: Path, target: Path, start_s: float = 0.0, end_s: float = np.inf, shake: float = 0.0
) -> Path:
    """`shake` is a hand's unsteadiness, as a share of the picture's height."""
    rng = np.random.default_rng(0)
    rates, phases = rng.uniform(*SHAKE_HZ, (3, 4)), rng.random((3, 4))
    with av.open(str(target), "w") as container:
        stream, written = container.add_stream("libx264", 30, {"crf": "20", "preset": "veryfast"}), 0
        for picture in play_video(str(source), None, lambda _: False):
            if not start_s + (written - 0.25) / 30 <= picture.time_s <= end_s:
                continue
            image = cv2.cvtColor(picture.enlarge(), cv2.COLOR_YUV2BGR_I420)
            height, width = image.shape[:2]
            x, y, turn = np.sin(2 * np.pi * (rates * picture.time_s + phases)).mean(axis=1) * shake / SHAKE
            move = cv2.getRotationMatrix2D((width / 2, height / 2), SHAKE_DEG * turn, 1)
            move[:, 2] += SHAKE * height * np.array([x, y])
            if not written:
                stream.width, stream.height = width, height
            image = cv2.warpAffine(image, move, (width, height), borderMode=cv2.BORDER_REFLECT)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, "bgr24")))
            written += 1
        container.mux(stream.encode(None))
    return target


def _variant(file: LabelledFile, name: str) -> Run:
    if name not in ("cut", "shaking"):
        return run(file.path)
    start_s, end_s = (float(file.columns[f"toward_{edge}_s"]) for edge in ("start", "end"))
    with tempfile.TemporaryDirectory() as folder:
        clip, cut = Path(folder) / file.path.name, name == "cut"
        return run(refilm(file.path, clip, cut * (start_s + CUT_S), end_s + 0.5, SHAKE * (not cut)))


@cache
def clips(data: Path, folder: str, variant: str = "") -> Clips:
    files = read_labels(data / "video" / folder / "labels.csv")
    return list(zip(files, Parallel(-1)(delayed(_variant)(file, variant) for file in files), strict=True))


def _count(title: str, found: Clips, holds: Callable[[LabelledFile, list[Record]], object]) -> None:
    outline, pose, both = ([bool(holds(file, run.records[w])) for file, run in found] for w in WITNESSES)
    row(title, count(outline), count(pose), share(both, (file.subject for file, _ in found)))


def _is_right(file: LabelledFile, records: list[Record]) -> bool:
    return (main_walk(records) or {}).get("gait") == file.label


def _alerts(_: LabelledFile, records: list[Record]) -> bool:
    return alerts(records)


def _cadence_error(found: Clips, witness: str) -> str:
    walks = ((file, main_walk(result.records[witness], "toward")) for file, result in found)
    errors = [
        abs(walk["measures"]["cadence_spm"] - float(file.columns["cadence_spm"]))
        for file, walk in walks
        if walk and "cadence_spm" in walk["measures"]
    ]
    return f"{np.mean(errors):.1f}" if errors else "–"


def report_side(data: Path) -> None:
    side = clips(data, "side")
    _count("Side view: judged, as `across`", side, lambda _, records: main_walk(records, "across"))
    _count("Side view: called normal", side, _is_right)
    _count("Side view: alerts", side, _alerts)
    _count(
        "Side view: a record with another direction",
        side,
        lambda _, rs: {r["direction"] for r in rs} - {"across"},
    )
    row("Side view: CPU for pose, median", "–", *[f"{np.median([r.pose_cpu_s for _, r in side]):.2f} s"] * 2)


def report_retimed(data: Path) -> None:
    retimed = clips(data, "retimed")
    _count("Retimed: right, side included", retimed, _is_right)
    _count("Retimed: alerts on limps", [c for c in retimed if c[0].label != "normal"], _alerts)
    _count("Retimed: alerts on normal walks", [c for c in retimed if c[0].label == "normal"], _alerts)


def report_abnormal(data: Path) -> None:
    named = [(f"Acted: {file.path.stem}", result) for file, result in clips(data, "abnormal")]
    named += [
        (f"Rendered limp: {name}", run(data / "faults" / f"{name}.mp4"))
        for name in ("clean", "starts_mid_walk")
    ]
    for name, result in named:
        found = (result.records[witness] for witness in WITNESSES)
        row(
            name,
            *((main_walk(records) or {}).get("gait", "–") + ", alert" * alerts(records) for records in found),
        )


def report_approach(data: Path) -> None:
    for variant in ("as filmed", "cut", "shaking"):
        found, title = clips(data, "approach", variant), f"Approach, {variant}"
        _count(f"{title}: judged", found, lambda _, records: main_walk(records, "toward"))
        _count(
            f"{title}: called normal",
            found,
            lambda _, rs: (main_walk(rs, "toward") or {}).get("gait") == "normal",
        )
        if variant == "as filmed":
            _count("Walking away again: judged", found, lambda _, records: main_walk(records, "away"))
            _count(
                "Walking away again: called normal",
                found,
                lambda _, rs: (main_walk(rs, "away") or {}).get("gait") == "normal",
            )
        _count(f"{title}: alerts", found, _alerts)
        row(f"{title}: cadence error, steps/min", *(_cadence_error(found, witness) for witness in WITNESSES))


def report_no_alert(data: Path) -> None:
    for path in sorted((data / "video/no_alert").iterdir()):
        found = run(path).records
        counts = (
            (sum(not r["reason"] for r in found[w]), sum(r["alert"] for r in found[w])) for w in WITNESSES
        )
        row(f"{path.stem}: verdicts, alerts", *(f"{verdicts}, {alerted}" for verdicts, alerted in counts))


def report_reliability(data: Path) -> None:
    """Of the probability that a gait is not normal."""
    found = [*clips(data, "side"), *clips(data, "retimed"), *clips(data, "approach", "as filmed")]
    walks = [(file, walk) for file, result in found if (walk := main_walk(result.records["both"]))]
    stated = [1 - walk["probabilities"]["normal"] for _, walk in walks]
    print_reliability(
        stated, [file.label != "normal" for file, _ in walks], [file.subject for file, _ in walks]
    )
