"""feedback and learnt. Both work on the journal, whether or not the site is running."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitwatch.cli import options, output
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.nodes.contract.settings import Config

_NO_LABEL = "none"
_STATE_LINE = "{state:>6}  {time}  {route:<8}  {lessons:>4} lessons  {who}: {why}"


def feedback(
    walk_id: Annotated[str, typer.Argument(metavar="WALK_ID")],
    label: Annotated[
        str,
        typer.Argument(
            metavar="LABEL", help="normal, left_limp, right_limp, other_abnormal, or none to take it off"
        ),
    ],
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
    note: Annotated[str | None, typer.Option(help="A remark to keep with the walk.")] = None,
) -> None:
    """Confirm or correct a verdict; the network learns from it."""
    from gaitwatch.gait.evidence import GAITS
    from gaitwatch.gait.files.tables import parse_gait
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.nodes.alert.learning import Learning
    from gaitwatch.site.backup import clear_errors

    gait = parse_gait(label)
    if gait is None and label.lower() != _NO_LABEL:
        raise InputError(
            f"{label!r} is no label; use one of {', '.join(GAITS)}, or {_NO_LABEL} to take it off"
        )
    site = site_config(config, state_dir)
    with clear_errors(site.journal_path), Journal(site.journal_path, create=False) as journal:
        learning = Learning(journal, site)
        changed = learning.confirm(walk_id, gait, note)
        record = journal.find("walk", walk_id)
        warnings = learning.in_force(record["route"])[1].warnings if record else []
    if not gait:
        print(f"{walk_id} has no label" + "; its lesson is undone" * changed)
    elif not site.learning.enabled:
        print(f"{walk_id} is {gait}; learning is off")
    else:
        print(
            f"{walk_id} is {gait}; "
            + ("the network has learnt from it" if changed else "there was nothing new to learn")
        )
    for words in warnings:
        output.note(f"Warning: {words}")


def _flag(name: str, words: str) -> Any:
    return typer.Option(name, help=words)


def learnt(
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
    route: Annotated[str | None, typer.Option(help="Only camera, or only skeleton.")] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the route's model as learnt.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(metavar="NAME", help="With --export: less this source's bias.")
    ] = None,
    history: Annotated[bool, _flag("--history", "List the states, newest first.")] = False,
    rollback: Annotated[
        int | None, typer.Option(metavar="STATE", help="Go back to a state. Labels stay.")
    ] = None,
    reset: Annotated[bool, _flag("--reset", "Go back to the configured model. Labels stay.")] = False,
    upgrade: Annotated[bool, _flag("--upgrade", "Leave an old model that was kept whole.")] = False,
    stay: Annotated[bool, _flag("--stay", "Go on with an old model that was kept whole.")] = False,
    keep_threshold: Annotated[
        bool, _flag("--keep-threshold", "Keep your thresholds for a new model.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Show, export, roll back or reset what a site has learnt."""
    from gaitwatch.gait.evidence import ROUTES
    from gaitwatch.gait.verdicts.learning.readings import renamed
    from gaitwatch.gait.verdicts.methods import save_model
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.nodes.alert.learning import Learning, thresholds
    from gaitwatch.site.backup import clear_errors

    routes = [known for known in ROUTES if route in (None, known)]
    if not routes or (export and len(routes) > 1):
        raise InputError("give --route camera or --route skeleton")
    if sum([rollback is not None, reset, upgrade, stay]) > 1:
        raise InputError("give only one of --rollback, --reset, --upgrade and --stay")
    if source and not export:
        raise InputError("--source is for --export; give both")
    site = site_config(config, state_dir)
    with clear_errors(site.journal_path), Journal(site.journal_path, create=False) as journal:
        learning = Learning(journal, site)
        if export:
            if (
                source
                and not journal.db.execute("SELECT 1 FROM summaries WHERE source = ?", (source,)).fetchone()
            ):
                raise InputError(f"{site.journal_path}: has no walk from {source!r}; check the name")
            model = learning.model(routes[0], source)
            save_model(export, renamed(model) if learning.summary(routes[0])["state"] else model)
        if rollback is not None:
            learning.roll_back(rollback)
        for name in routes if reset else ():
            learning.reset(name)
        if upgrade or stay:
            waiting = [
                name for name in routes if any(map(learning.summary(name).get, ("old_model", "undecided")))
            ]
            for name in waiting or routes:
                learning.upgrade(name, stay=stay)
        if keep_threshold:
            thresholds.keep(journal, None)
        summaries = {name: learning.summary(name) for name in routes}
        states = [state for state in learning.history(-1 if history else 0) if state["route"] in routes]
        warnings = learning.threshold_warnings()
    if as_json:
        print(json.dumps(states if history else summaries))
    elif history:
        print("\n".join(map(_STATE_LINE.format_map, states)) or "Nothing has been learnt here.")
    else:
        print("\n".join(_describe(*item) for item in summaries.items()))
    for words in warnings:
        output.note(f"Warning: {words}")


def site_config(config: Path | None, state_dir: Path | None) -> "Config":
    from gaitwatch.nodes.contract.settings.file import load_config
    from gaitwatch.site.lifecycle import last_run_config

    if config is None:
        return last_run_config(state_dir or Path("state"))
    site = load_config(config)
    return site.model_copy(update={"state_dir": state_dir}) if state_dir else site


def _describe(route: str, summary: dict[str, Any]) -> str:
    import numpy as np

    lines = [f"{route}: {summary['model']}, with {summary['walks_learnt']} walks learnt here"]
    lines += ["  Learning is off."] * (not summary["enabled"])
    lines += [f"  Warning: {words}" for words in summary["warnings"]]
    lines += [
        f"  {source}: a bias of {levels:g} levels is taken out of its {part}"
        for source, biases in summary["biases"].items()
        for part, levels in biases.items()
    ]
    lines += [
        f"  {name}: experience {np.sum(table['experience']):.1f}" for name, table in summary["tables"].items()
    ]
    return "\n".join(lines)
