"""`gaitwatch convert`: any file of joints, markers or keypoints in, our table or TRC out."""

from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError


def convert(
    file: Annotated[Path, typer.Argument(metavar="INPUT", help="A lab's or a pose tool's file or folder.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv for our table, or a .trc for OpenSim.")],
    config: options.ConfigFile = None,
    fps: options.Fps = None,
    slow_motion: options.SlowMotion = None,
    rotate: options.Rotate = None,
    like: options.LikeSource = None,
) -> None:
    """Write a file's joints as a skeleton or keypoint table, or as TRC."""
    from gaitwatch.gait.files.formats.trc import write_trc
    from gaitwatch.gait.files.tables import write_keypoints, write_skeleton
    from gaitwatch.gait.motion import Motion2D
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.nodes.contract.settings.file import load_config

    ending = out.suffix.lower()
    if ending not in (".csv", ".trc"):
        raise InputError(f"{out}: the ending says what to write; use .csv or .trc")
    if out.exists() and file.exists() and out.samefile(file):
        raise InputError(f"{out}: is the input, and would be lost; give --out another name")
    inputs = Inputs(load_config(config), like, fps=fps, slow_motion=slow_motion, rotate_deg=rotate)
    motion = inputs.motion(file, in_space=ending == ".trc")
    if not isinstance(motion, Motion2D):
        (write_trc if ending == ".trc" else write_skeleton)(out, motion)
    elif ending == ".csv":
        write_keypoints(out, motion)
    else:
        raise InputError(f"{file}: holds points in a picture, and TRC needs three dimensions; write a .csv")
    note(f"Wrote {len(motion.time_s)} frames: {out}")
