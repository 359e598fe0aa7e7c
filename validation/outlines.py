"""Verdicts, cadence and false alerts on real video: python -m validation.outlines DATA [--model FILE]."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np

import gaitwatch
from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.nodes.acquire.video import read_video

VARIANTS: dict[str, dict[str, Any]] = {
    "as filmed": {},
    "mirrored": {"mirrored": True},
    "15 fps": {"fps": 15},
    "half size": {"width": 240},
    "compressed": {"crf": 38},
}
Record = dict[str, Any]


def transcode(
    source: Path, target: Path, mirrored: bool = False, fps: int = 30, width: int | None = None, crf: int = 23
) -> None:
    with av.open(str(target), "w") as container:
        stream, written = container.add_stream("libx264", fps, {"crf": str(crf), "preset": "veryfast"}), 0
        stream.codec_context.thread_count = 1
        for picture in read_video(source):
            if not written:
                stream.width = width or picture.width
                stream.height = picture.height * stream.width // picture.width // 2 * 2
            if picture.time_s < (written - 0.25) / fps:
                continue
            planes = [plane[:, :: -1 if mirrored else 1].ravel() for plane in picture.planes()]
            frame = av.VideoFrame.from_ndarray(np.concatenate(planes).reshape(picture.yuv.shape), "yuv420p")
            container.mux(stream.encode(frame.reformat(stream.width, stream.height, interpolation="AREA")))
            written += 1
        container.mux(stream.encode(None))


def approaches(
    data: Path, variant: str, model: Path | None = None
) -> Iterator[tuple[LabelledFile, list[Record]]]:
    with tempfile.TemporaryDirectory() as folder:
        for clip in read_labels(data / "video/approach/labels.csv"):
            path = Path(folder) / clip.path.name if VARIANTS[variant] else clip.path
            if VARIANTS[variant]:
                transcode(clip.path, path, **VARIANTS[variant])
            yield clip, gaitwatch.analyze(path, model=model)


def score(clips: list[tuple[LabelledFile, list[Record]]]) -> dict[str, float]:
    """Everyone in these clips walks normally, toward the camera and then away."""
    errors_spm, figures = [], {"clips": len(clips), "alerts": 0.0}
    for direction in ("toward", "away"):
        figures |= {f"{direction}_judged": 0, f"{direction}_normal": 0}
        for clip, records in clips:
            judged = [r for r in records if r["direction"] == direction and r["gait"] != "undetermined"]
            figures[f"{direction}_judged"] += bool(judged)
            figures[f"{direction}_normal"] += {record["gait"] for record in judged} == {"normal"}
            if judged and direction == "toward":
                errors_spm.append(
                    abs(judged[0]["measures"]["cadence_spm"] - float(clip.columns["cadence_spm"]))
                )
    figures["alerts"] = sum(record["alert"] for _, records in clips for record in records)
    return figures | {"cadence_error_spm": float(np.mean(errors_spm))}


def other_video(data: Path) -> list[Path]:
    """Video in which nobody limps."""
    return [*sorted(data.glob("video/no_alert/*")), data / "video/tracks/corridor.mpg"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", type=Path)
    arguments = parser.parse_args()
    for variant in VARIANTS:
        figures = score(list(approaches(arguments.data, variant, arguments.model)))
        print(f"{variant:11}", ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))
    for path in other_video(arguments.data):
        records = gaitwatch.analyze(path, model=arguments.model)
        verdicts = sum(record["gait"] != "undetermined" for record in records)
        alerts = sum(record["alert"] for record in records)
        print(f"{path.name}: {len(records)} records, {verdicts} verdicts, {alerts} alerts")
