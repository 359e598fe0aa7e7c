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

Recordings = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[INPUT]...", help="Recordings, clips or folders. [default: the site's recordings]"
    ),
]
NotedWalks = Annotated[
    Path | None, typer.Option("--table", help="Labels, as a table of time, lane and gait.")
]
WITHIN_S = 5.0
"""A glance at a watch, and a few steps outside the view."""
Within = Annotated[
    float,
    typer.Option(
        "--within", min=0, max=3600, metavar="SECONDS", help="How far a noted time may be from its walk."
    ),
]
Timezone = Annotated[
    str | None,
    typer.Option("--timezone", metavar="NAME", help="Of the noted times. [default: this machine's]"),
]
Date = Annotated[str | None, typer.Option("--date", metavar="DATE", help="Of noted times that have none.")]
Start = Annotated[
    str | None, typer.Option("--start", metavar="TIME", help="The date and time at which the clips begin.")
]
Lanes = Annotated[int | None, typer.Option("--jobs", min=1, max=256, help="Lanes to replay at once.")]
