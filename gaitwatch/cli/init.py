"""init."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError
from gaitwatch.stream.topics import DEFAULT_ENDPOINT


def init(
    url: Annotated[str, typer.Argument(metavar="URL", help="rtsp://USER:PASSWORD@HOST/PATH, or camera:0.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The config to write.")] = Path("site.toml"),
    name: Annotated[str, typer.Option(help="What alerts call this camera.")] = "camera-1",
    username: Annotated[str | None, typer.Option(help="The camera's login, if the URL lacks it.")] = None,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read its password from a pipe.")
    ] = False,
    weights: Annotated[
        bool | None, typer.Option("--weights/--no-weights", help="Install the pose weights. [default: ask]")
    ] = None,
    weights_from: Annotated[
        str | None, typer.Option(metavar="PLACE", help="Install them from this folder, wheel or mirror.")
    ] = None,
    trial: Annotated[bool, typer.Option("--trial", help="Begin by sending no alerts.")] = False,
    alerts: Annotated[str, typer.Option(metavar="ENDPOINT", help="For subscribers.")] = DEFAULT_ENDPOINT,
    console: Annotated[str, typer.Option(metavar="ADDRESS", help="For the console.")] = "127.0.0.1:5580",
    no_input: Annotated[bool, typer.Option("--no-input", help="Ask nothing, as without a terminal.")] = False,
) -> None:
    """Try a camera, and write a site's config for it."""
    from gaitwatch.nodes.acquire.usb_camera import ask_for_cameras
    from gaitwatch.setup.checks import try_source
    from gaitwatch.setup.first_config import draft_site

    asking = sys.stdin.isatty() and not no_input
    password = sys.stdin.readline().rstrip("\r\n") if password_stdin else None
    draft = draft_site(out, url, name, (username, password), alerts, console, trial)
    if asking and draft.source.username and not draft.secret:
        password = typer.prompt("The camera's password", "", hide_input=True, show_default=False)
        draft = draft_site(out, url, name, (username, password), alerts, console, trial)
    ask_for_cameras([draft.source])
    finding = try_source(draft.source)
    if not finding.ok:
        raise InputError(f"{finding.text}. Nothing was written.")
    print(f"The camera gives {finding.text}.")
    _offer_weights(True if weights_from and weights is None else weights, weights_from, asking)
    draft.write()
    file = shlex.quote(str(out))
    print(f"Wrote {out}" + (f", and the password to {draft.secret[0]}." if draft.secret else "."))
    print(
        f"\nNext:\n  gaitwatch check {file}    # walk past the camera meanwhile\n"
        f"  gaitwatch run {file}      # then open http://{console}/\n"
        + (f"  gaitwatch calibrate --config {file}" if trial else f"  gaitwatch subscribe {alerts}")
    )


def _offer_weights(wanted: bool | None, origin: str | None, asking: bool) -> None:
    """A site works without them, so a failure here does not cost the config."""
    from gaitwatch.cli.weights import install
    from gaitwatch.gait.pose.weights import MISSING, find_weights

    try:
        if find_weights():
            return
        why = MISSING
    except InputError as error:
        why = str(error)
    if wanted is None and asking:
        wanted = typer.confirm(
            "Download the pose weights (9 MB, from Google), for any view and crowds?", True
        )
    if not wanted:
        note(why)
        return
    try:
        install(origin)
    except InputError as error:
        note(f"The weights were not installed: {error}")
