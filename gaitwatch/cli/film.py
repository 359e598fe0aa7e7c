"""`gaitwatch film`: labelled skeleton walks in, labelled video out."""

import csv
import zlib
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitwatch.cli.options import ConfigFile, Fps, LikeSource
from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.gait.files.tables import LabelledFile
    from gaitwatch.gait.motion import Motion

_HEAD_ABOVE_TRUNK = 0.45


class Heading(StrEnum):
    toward = "toward"
    away = "away"
    both = "both"


def film(
    labels: Annotated[list[Path], typer.Argument(help="Label tables of skeleton walks.")],
    out: Annotated[Path, typer.Option(help="A folder for the clips and their labels.csv.")],
    takes: Annotated[int, typer.Option(min=1, max=100, help="Cameras for each walk and direction.")] = 1,
    direction: Annotated[Heading, typer.Option(help="Toward the camera, away, or both.")] = Heading.toward,
    pace: Annotated[float, typer.Option(min=0.3, max=2, help="Playing speed; 1 is as recorded.")] = 1.0,
    rough: Annotated[bool, typer.Option(help="Add changes of pace, straying, bags and late starts.")] = False,
    only: Annotated[list[str] | None, typer.Option(help="Film only this label. Repeatable.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the cameras, builds and clothes.")] = 0,
    fps: Fps = None,
    config: ConfigFile = None,
    like: LikeSource = None,
) -> int:
    """Film skeleton walks, half of them mirrored, with random virtual cameras, to train or test on."""
    from rich.console import Console
    from rich.progress import track

    from gaitwatch.gait.files.tables import read_labels
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.nodes.contract.settings.file import load_config

    inputs = Inputs(load_config(config), like, fps=fps)
    walks = [walk for table in labels for walk in read_labels(table) if not only or walk.label in only]
    if not walks:
        raise InputError(f"{labels[0]}: no walk is labelled {' or '.join(only or [])}; change --only")
    table = out / "labels.csv"
    if table.exists():
        raise InputError(f"{table}: exists already; give --out a new folder")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}; give --out a folder that can be written") from None
    directions = ["toward", "away"] if direction == Heading.both else [direction.value]
    console, rows, refused = Console(stderr=True), [], False
    for number, walk in enumerate(track(walks, "Filming", console=console)):
        stem = out / f"{number:04}_{walk.path.stem}"
        try:
            motion = _with_a_head(inputs.skeleton(walk.path))
            rows += _film_walk(walk, motion, stem, directions, takes, pace, rough, seed)
        except InputError as error:
            note(f"gaitwatch: {error}")
            refused = True
    if not rows:
        return 2
    with table.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    console.print(f"Filmed {len(rows)} clips: {table}", markup=False, soft_wrap=True)
    return 2 if refused else 0


def _with_a_head(motion: "Motion") -> "Motion":
    """Most gait labs put no marker on the head. It then goes above the shoulders, in line with the trunk."""
    import numpy as np

    from gaitwatch.gait.joints import HIPS, SHOULDERS, Joint

    if np.isfinite(motion.joints[:, Joint.Head]).any():
        return motion
    joints = motion.joints.copy()
    top = joints[:, SHOULDERS].mean(axis=1)
    joints[:, Joint.Head] = top + _HEAD_ABOVE_TRUNK * (top - joints[:, HIPS].mean(axis=1))
    return replace(motion, joints=joints)


def _film_walk(
    walk: "LabelledFile",
    motion: "Motion",
    stem: Path,
    directions: list[str],
    takes: int,
    pace: float,
    rough: bool,
    seed: int,
) -> list[dict[str, str]]:
    import numpy as np

    from gaitwatch.gait import render

    other_side = {"left_limp": "right_limp", "right_limp": "left_limp"}
    label, rows = walk.label or "", []
    for direction in directions:
        for number in range(takes):
            # By name, so that a walk meets the same camera at any pace and in any table.
            rng = np.random.default_rng([seed, zlib.crc32(f"{walk.path.name} {direction} {number}".encode())])
            mirrored = rng.random() < 0.5
            shown = motion.mirrored() if mirrored else motion
            try:
                take = render.random_take(shown, rng, direction == "away", pace, rough)
            except InputError as error:
                raise InputError(f"{walk.path}: {error}") from None
            clip = stem.with_name(f"{stem.name}_{direction}_{number}.mp4")
            render.film([take.motion], clip, take.camera, take.look, seed=int(rng.integers(2**32)))
            rows.append(
                {
                    "path": clip.name,
                    "subject": walk.subject,
                    "label": other_side.get(label, label) if mirrored else label,
                    "condition": walk.columns.get("condition", ""),
                    "direction": direction,
                    "mirrored": str(mirrored).lower(),
                    "camera_height_m": f"{take.camera.height_m:.2f}",
                    "frame_rate_hz": str(take.camera.fps),
                }
            )
    return rows
