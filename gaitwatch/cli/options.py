"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

InputFiles = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT...", help="Videos, image folders, recordings, or files of joints or markers."
    ),
]
SiteFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="The site's TOML file.")]
ConfigFile = Annotated[Path | None, typer.Option("--config", help="A site's TOML file, for its settings.")]
StateDir = Annotated[
    Path | None, typer.Option("--state-dir", help="The site's state folder. [default: state]")
]
ModelFile = Annotated[Path | None, typer.Option("--model", help="A model from `gaitwatch train`.")]
LikeSource = Annotated[
    str | None, typer.Option("--source", help="Take the settings of this configured source.")
]
Fps = Annotated[float | None, typer.Option("--fps", help="For input without timestamps. [default: 30]")]
Fast = Annotated[bool, typer.Option("--fast", help="Flat out, not at the recorded pace.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON only.")]
SlowMotion = Annotated[
    float | None, typer.Option("--slow-motion", help="The input runs this many times slower than life.")
]
Rotate = Annotated[
    float | None, typer.Option("--rotate", help="Turn the picture clockwise by so many degrees.")
]
