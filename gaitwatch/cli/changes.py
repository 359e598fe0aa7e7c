"""reload, pause and resume: the commands that change a site while it runs."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.nodes.contract.settings import Config

Sources = Annotated[list[str] | None, typer.Argument(metavar="[SOURCE]...", help="[default: the whole site]")]
SiteFile = Annotated[Path, typer.Option("--config", help="The site's TOML file.")]
_SITE = Path("site.toml")
_CONFIRM_S = 15.0
"""How long a running site has to journal that a source is paused."""
_POLL_S = 0.1


def reload(
    file: Annotated[Path | None, typer.Argument(metavar="[CONFIG]", help="The same as --config.")] = None,
    config: SiteFile = _SITE,
) -> None:
    """Apply the config file to the site that is running from it."""
    from gaitwatch.nodes.alert.actions import account
    from gaitwatch.nodes.contract.settings.file import load_site
    from gaitwatch.site.lifecycle import is_running
    from gaitwatch.site.reloading.requests import ask

    path = file or config
    try:
        site = load_site(path)
    except InputError as error:
        raise InputError(f"{error}. Nothing was changed.") from None
    if not is_running(site):
        raise InputError(
            f"no site is running on {site.state_dir}; start it with `gaitwatch run`."
            " A change of state_dir needs a restart"
        )
    outcome = ask(site.state_dir, account(), lambda: is_running(site))
    if Path(outcome["file"]).resolve() != path.resolve():
        note(f"The site runs from {outcome['file']}, so that is what it has read, and not {path}.")
    print("Applied:" if outcome["applied"] else "Nothing to apply.", *outcome["applied"], sep="\n  ")
    if outcome["need_restart"]:
        print("Not applied, since these need a restart:", *outcome["need_restart"], sep="\n  ")


def pause(
    sources: Sources = None,
    config: SiteFile = _SITE,
    reason: Annotated[str, typer.Option(help="For the console, the status event and the audit.")] = "",
) -> None:
    """Close some sources, or all, until they are resumed. A restart keeps them closed."""
    from gaitwatch.nodes.contract.settings.file import load_site
    from gaitwatch.site.lifecycle import is_running
    from gaitwatch.site.pausing import set_pause

    site = load_site(config)
    set_pause(site, sources or [], reason, None)
    names = sources or [source.name for source in site.sources]
    if not is_running(site):
        note("The site is not running. The pause will hold when it starts.")
    elif late := _wait_until_closed(site, names):
        raise InputError(f"the pause is stored, but {', '.join(late)} has not confirmed it; see its health")
    print(f"Paused: {', '.join(sources or ['the whole site'])}")


def resume(sources: Sources = None, config: SiteFile = _SITE) -> None:
    """Open some paused sources again, or all."""
    from gaitwatch.nodes.contract.settings.file import load_site
    from gaitwatch.site.pausing import set_pause

    site = load_site(config)
    pauses = set_pause(site, sources or [], None, None)
    print(f"Resumed: {', '.join(sources or ['the whole site'])}")
    if still := [source.name for source in site.sources if pauses.of(source.name) is not None]:
        print(f"Still paused: {', '.join(still)}")


def _wait_until_closed(site: "Config", names: list[str]) -> list[str]:
    """Gives those that are still being read, as far as the journal knows."""
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.site.backup import clear_errors

    deadline_s = time.monotonic() + _CONFIRM_S
    with clear_errors(site.journal_path), Journal(site.journal_path, create=False) as journal:
        while True:
            late = [name for name in names if (journal.last_status(name) or {}).get("state") == "up"]
            if not late or time.monotonic() > deadline_s:
                return late
            time.sleep(_POLL_S)
