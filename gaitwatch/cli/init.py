"""init."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError
from gaitwatch.stream.topics import DEFAULT_ENDPOINT

if TYPE_CHECKING:
    from gaitwatch.nodes.contract.settings import SourceSettings

_CONSOLE = "127.0.0.1:5580"


def init(
    url: Annotated[
        str | None, typer.Argument(metavar="[URL]", help="rtsp://USER:PASSWORD@HOST/PATH, or camera:0.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Cameras, one a row: name, url, and any other keys.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The config to write.")] = Path("site.toml"),
    name: Annotated[
        str | None, typer.Option(help="What alerts call this camera. [default: camera-1]")
    ] = None,
    add: Annotated[
        bool, typer.Option("--add", help="Add to the config, as --name or --table does if it exists.")
    ] = False,
    lane: Annotated[str | None, typer.Option(help="Shared by cameras that watch the same people.")] = None,
    check: Annotated[bool, typer.Option("--check/--no-check", help="Try each camera first.")] = True,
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
    alerts: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help=f"For subscribers. [default: {DEFAULT_ENDPOINT}]")
    ] = None,
    console: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help=f"For the console. [default: {_CONSOLE}]")
    ] = None,
    no_input: Annotated[bool, typer.Option("--no-input", help="Ask nothing, as without a terminal.")] = False,
) -> None:
    """Try a camera or a table of them, and write a site's config, or add them to one."""
    from gaitwatch.setup.camera_table import read_cameras
    from gaitwatch.setup.drafts import draft_site, new_site, unused_name

    if bool(url) == bool(table) or (table and (name or password_stdin)):
        raise InputError("give one camera's URL, or else --table with each camera's name and login")
    adding = add or (bool(name or table) and out.exists())
    if adding and (alerts or console):
        raise InputError(f"--alerts and --console are for a new config; change them in {out} itself")
    alerts, console = alerts or DEFAULT_ENDPOINT, console or _CONSOLE
    new_text = None if adding else new_site(alerts, console, trial)
    if table:
        cameras = read_cameras(table)
    else:
        password = sys.stdin.readline().rstrip("\r\n") if password_stdin else None
        name = name or (unused_name(out) if adding else "camera-1")
        cameras = [{"name": name, "url": url, "password": password}]
    shared = {"username": username, "lane": lane, "trial": (adding and trial) or None}
    cameras = [camera | {k: v for k, v in shared.items() if k not in camera} for camera in cameras]
    draft = draft_site(out, cameras, new_text)
    asking = sys.stdin.isatty() and not no_input
    if asking and (lacking := [each.name for each in draft.sources if each.username and not each.password]):
        whose = f"The password of {', '.join(lacking)}" if table else "The camera's password"
        typed = {"password": typer.prompt(whose, "", hide_input=True, show_default=False)}
        draft = draft_site(out, [c | typed if c["name"] in lacking else c for c in cameras], new_text)
    if check:
        _try(draft.sources)
    if not adding or weights or weights_from:
        _offer_weights(True if weights_from and weights is None else weights, weights_from, asking)
    draft.write()
    done = f"Added {', '.join(each.name for each in draft.sources)} to" if adding else "Wrote"
    kept = [f"the password to {path}" for path in draft.secrets]
    kept = kept if len(kept) < 2 else [f"the passwords to {out.parent / 'secrets'}"]
    print(", and ".join([f"{done} {out}", *kept]) + ".")
    file = shlex.quote(str(out))
    print(f"\nNext:\n  gaitwatch check {file}    # walk past the camera meanwhile")
    if adding:
        print(f"  gaitwatch reload {file}   # if the site is running")
    else:
        print(f"  gaitwatch run {file}      # then open http://{console}/")
        print(f"  gaitwatch calibrate --config {file}" if trial else f"  gaitwatch subscribe {alerts}")


def _try(sources: "list[SourceSettings]") -> None:
    from gaitwatch.setup.checks import try_sources

    failed = []
    for source, finding in zip(sources, try_sources(sources), strict=True):
        if finding.ok:
            print(f"{source.name if sources[1:] else 'The camera'} gives {finding.text}.", flush=True)
        else:
            failed.append(f"{source.name}: {finding.text}" if sources[1:] else finding.text)
    if failed:
        raise InputError(f"{'. '.join(failed)}. Nothing was written; --no-check writes it untried.")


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
