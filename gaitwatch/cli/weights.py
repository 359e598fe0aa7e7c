"""weights install."""

from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note
from gaitwatch.gait.pose.weights import HAS_RUNTIME, MISSING, cache_folder, named_folder

weights = typer.Typer(help="Install the pose network's pretrained files.", rich_markup_mode=None)


@weights.callback()
def _group() -> None:
    """Without a callback, Typer would fold the only command into its group."""


@weights.command()
def install(
    origin: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="PLACE", help="A folder, the makers' mediapipe wheel, or a mirror's URL."
        ),
    ] = None,
    to: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep them here, and not where gaitwatch will look.")
    ] = None,
    config: options.ConfigFile = None,
    timeout: Annotated[float, typer.Option(min=0.1, help="Give up after so many seconds of silence.")] = 20.0,
) -> None:
    """Download BlazePose (Apache-2.0, 9 MB) from Google, check it, and keep it in the user's cache."""
    from rich.console import Console
    from rich.progress import DownloadColumn, Progress, TaskID

    from gaitwatch.nodes.contract.settings.file import load_config
    from gaitwatch.setup import weights as files

    folder = to or named_folder(load_config(config).models.weights_dir) or cache_folder()
    console, tasks = Console(stderr=True), dict[str, TaskID]()
    columns = (*Progress.get_default_columns(), DownloadColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bars:

        def show(name: str, done: int, total: int | None) -> None:
            if name not in tasks:
                tasks[name] = bars.add_task(name, total=total)
            bars.update(tasks[name], completed=done)

        files.install(folder, origin or files.MAKERS, show, timeout)
    print(f"The pose weights are in {folder}")
    if not HAS_RUNTIME:
        note(MISSING)
