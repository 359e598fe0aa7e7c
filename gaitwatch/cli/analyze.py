"""analyze."""

from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note, print_event
from gaitwatch.cli.progress import reading
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import MISSING, is_off


def analyze(
    files: options.InputFiles,
    config: options.ConfigFile = None,
    model: options.ModelFile = None,
    fps: options.Fps = None,
    slow_motion: options.SlowMotion = None,
    rotate: options.Rotate = None,
    like: options.LikeSource = None,
    as_json: options.Json = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Plot each walk's signals and fit.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write an HTML page for each walk.")
    ] = None,
    masks: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each frame's silhouette mask.")
    ] = None,
    tracks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write everyone's box in every frame, as MOTChallenge text."),
    ] = None,
    video: Annotated[
        Path | None,
        typer.Option(metavar="OUT.mp4", help="Write the clip with people and verdicts drawn on it."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, max=256, help="Files to judge at once. By default, many take all cores."),
    ] = None,
) -> int:
    """Judge the walks in files, without a site."""
    from gaitwatch.judge.batch import Job, MissedPose, Outputs, judge_all
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.nodes.contract.settings.file import load_config

    if video and (video.suffix.lower() != ".mp4" or video.is_dir()):
        raise InputError(f"{video}: give --video a file name that ends in .mp4")
    if video and video.exists() and any(Path(file).exists() and video.samefile(file) for file in files):
        raise InputError(f"{video}: is an input, and would be lost; give --video another name")
    settings = load_config(config, model)
    inputs, outputs = (
        Inputs(settings, like, fps=fps, slow_motion=slow_motion, rotate_deg=rotate),
        Outputs(masks, tracks, video, report, plot),
    )
    work: list[Job] = []
    for file in files:
        try:
            sources = inputs.sources(file)
        except InputError as error:
            work.append(error)
        else:
            alone = len(files) == len(sources) == 1
            work += [(source, outputs if alone else outputs.among_others(source.name)) for source in sources]
    walks, refused, missed_pose = 0, False, False
    for result in judge_all(settings, work, jobs, reading):
        if isinstance(result, InputError):
            note(f"gaitwatch: {result}")
            refused = True
        elif isinstance(result, MissedPose):
            missed_pose = True
        else:
            print_event(result.kind, result.record, as_json)
            walks += result.kind == "walk"
    if missed_pose and not is_off():
        note(MISSING)
    if not walks and not refused:
        note("Nobody walked.")
    return 2 if refused else 0
