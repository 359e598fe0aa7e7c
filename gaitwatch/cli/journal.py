"""backup, restore, refused, erase and audit: the commands of whoever looks after a site's journal."""

import json
from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.learning import site_config
from gaitwatch.gait.errors import InputError


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")],
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
) -> None:
    """Copy the journal, with its labels and what was learnt. The site may be running."""
    from gaitwatch.site.backup import back_up

    print(f"{file} holds {back_up(site_config(config, state_dir), file)} events")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `gaitwatch backup`.")],
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
) -> None:
    """Put a backup in place of a stopped site's journal, which is kept."""
    from gaitwatch.site.backup import restore_from

    count, kept = restore_from(site_config(config, state_dir), file)
    print(f"restored {count} events" + (f"; the journal that was there is kept as {kept}" if kept else ""))


def refused(
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
    sink: Annotated[str | None, typer.Option(help="Only this one: mqtt, or webhook:NAME.")] = None,
    resend: Annotated[bool, typer.Option("--resend", help="Have the site send them again.")] = False,
    dismiss: Annotated[bool, typer.Option("--dismiss", help="Give up on sending them.")] = False,
    as_json: options.Json = False,
) -> None:
    """List the events that a webhook or broker refused, or send them again."""
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.nodes.alert.refusals import Refusals
    from gaitwatch.site.backup import clear_errors

    if resend and dismiss:
        raise InputError("give --resend or --dismiss, not both")
    path = site_config(config, state_dir).journal_path
    with clear_errors(path), Journal(path, create=False) as journal:
        refusals = Refusals(journal, sink)
        for name, why, event in refusals.listed():
            entry = {"sink": name, "why": why, "kind": event.kind, "record": event.record}
            line = "{seq} {time} {source}".format(**event.record) + f" {event.kind}: {name}: {why}"
            print(json.dumps(entry) if as_json else line)
        if resend:
            outcome = f"{refusals.ask_again()} will be sent again by the running site"
        else:
            outcome = f"{refusals.remove()} dismissed" if dismiss else f"{refusals.count()} set aside"
    if not as_json:
        print(outcome)


def erase(
    walk_id: Annotated[str, typer.Argument(metavar="WALK_ID")],
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
) -> None:
    """Erase a walk, with its alert, label, figure and snapshot, and the recordings that may show it."""
    from gaitwatch.nodes.alert import chores, erasure
    from gaitwatch.nodes.alert.actions import actions
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.site.backup import clear_errors

    site = site_config(config, state_dir)
    with clear_errors(site.journal_path), Journal(site.journal_path, create=False) as journal:
        again = any(entry["action"] == "erased" for entry in actions(journal, walk_id))
        unwiped = again and chores.due(journal.db, chores.WIPE)
        recordings = [] if unwiped else erasure.erase(journal, site, walk_id)
        if not erasure.wait_for_wipe(journal):
            raise InputError(
                f"{walk_id} is deleted, but stays in the journal's files while a backup or another program"
                " reads them. A running site wipes it when that ends; otherwise run this again then"
            )
    print(f"{walk_id} is erased" + "".join(f"\nand so is {path}" for path in recordings))


def audit(
    config: options.ConfigFile = None, state_dir: options.StateDir = None, as_json: options.Json = False
) -> None:
    """List who signed in, and who viewed, answered, erased, exported or changed what, oldest first."""
    from gaitwatch.nodes.alert.actions import actions
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.site.backup import clear_errors

    path = site_config(config, state_dir).journal_path
    with clear_errors(path), Journal(path, create=False) as journal:
        for entry in reversed(actions(journal)):
            words = (entry[key] for key in ("time", "who", "action", "walk", "detail"))
            print(json.dumps(entry) if as_json else " ".join(filter(None, words)))
