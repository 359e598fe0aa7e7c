"""analyze."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note, print_event
from gaitwatch.cli.progress import reading
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import MISSING, is_off

if TYPE_CHECKING:
    from gaitwatch.gait.evidence import Evidence
    from gaitwatch.judge.analysis import Chain, OnMask
    from gaitwatch.nodes.alert.verdicts import Event
    from gaitwatch.nodes.contract.settings import SourceSettings


def analyze(
    files: options.InputFiles,
    config: options.ConfigFile = None,
    model: options.ModelFile = None,
    fps: options.Fps = None,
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
) -> int:
    """Judge the walks in files, in one process."""
    from gaitwatch.judge.analysis import Chain
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.judge.pictures import MaskWriter, plot_walk
    from gaitwatch.nodes.contract.settings.file import load_config

    if video and (video.suffix.lower() != ".mp4" or video.is_dir()):
        raise InputError(f"{video}: give --video a file name that ends in .mp4")
    if video and video.exists() and any(Path(file).exists() and video.samefile(file) for file in files):
        raise InputError(f"{video}: is an input, and would be lost; give --video another name")
    settings = load_config(config, model)
    chain, inputs = Chain(settings), Inputs(settings, like, fps=fps)
    walks, refused = 0, False
    for file in files:
        try:
            sources = inputs.sources(file)
            for source in sources:
                alone = len(files) == len(sources) == 1
                on_mask = MaskWriter(masks if alone else masks / source.name).write if masks else None
                boxes = tracks if alone or not tracks else tracks.with_stem(f"{tracks.stem}_{source.name}")
                clip = video if alone or not video else video.with_stem(f"{video.stem}_{source.name}")
                for event, evidence in _events(chain, source, on_mask, boxes, clip):
                    print_event(event.kind, event.record, as_json)
                    walks += event.kind == "walk"
                    if report and event.kind == "walk":
                        from gaitwatch.judge.report import write_report

                        write_report(
                            evidence, event.record, report / f"{source.name}_walk{evidence.walk}.html"
                        )
                    if plot and event.kind == "walk":
                        plot_walk(evidence, event.record, plot / f"{source.name}_walk{evidence.walk}.png")
        except InputError as error:
            note(f"gaitwatch: {error}")
            refused = True
    if chain.missed_pose and not is_off():
        note(MISSING)
    if not walks and not refused:
        note("Nobody walked.")
    return 2 if refused else 0


def _events(
    chain: "Chain", source: "SourceSettings", on_mask: "OnMask | None", boxes: Path | None, clip: Path | None
) -> Iterator[tuple["Event", "Evidence"]]:
    with contextlib.ExitStack() as stack:
        watchers = [bar] if (bar := stack.enter_context(reading(source.url))) else []
        if clip:
            from gaitwatch.judge.marked_video import VideoWriter

            watchers.append(stack.enter_context(VideoWriter(clip, posing=bool(chain.weights))).add)
        yield from chain.events(source, on_mask, boxes, watchers)
