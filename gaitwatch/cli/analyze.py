"""analyze."""

from pathlib import Path
from typing import Annotated

import typer

from gait.errors import InputError
from gait.pose.weights import MISSING, is_off
from gaitwatch.cli import options
from gaitwatch.cli.output import note, print_event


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
) -> int:
    """Judge the walks in files, in one process."""
    from gaitwatch.config import load_config
    from gaitwatch.inputs import Inputs
    from gaitwatch.offline import Chain
    from gaitwatch.pictures import MaskWriter, plot_walk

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
                for event, evidence in chain.events(source, on_mask, boxes):
                    print_event(event.kind, event.record, as_json)
                    walks += event.kind == "walk"
                    if report and event.kind == "walk":
                        from gaitwatch.report import write_report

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
