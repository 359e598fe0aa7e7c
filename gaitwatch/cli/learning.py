"""feedback and learnt. Both work on the journal, whether or not the site is running."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitwatch.cli import options
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.nodes.contract.settings import Config


def feedback(
    walk_id: Annotated[str, typer.Argument(metavar="WALK_ID")],
    label: Annotated[
        str, typer.Argument(metavar="LABEL", help="normal, left_limp, right_limp or other_abnormal")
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

    gait = parse_gait(label)
    if gait is None:
        raise InputError(f"{label!r} is no label; use one of {', '.join(GAITS)}")
    site = site_config(config, state_dir)
    with Journal(site.journal_path, create=False) as journal:
        learnt = Learning(journal, site).confirm(walk_id, gait, note)
    print(
        f"{walk_id} is {gait}; "
        + ("the network has learnt from it" if learnt else "there was nothing new to learn")
    )


def learnt(
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
    route: Annotated[str | None, typer.Option(help="Only camera, or only skeleton.")] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the route's model as learnt.")
    ] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="Go back to the configured model. Labels stay.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Show, export or reset what a site has learnt."""
    from gaitwatch.gait.evidence import ROUTES
    from gaitwatch.gait.verdicts.methods import save_model
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.nodes.alert.learning import Learning

    routes = [known for known in ROUTES if route in (None, known)]
    if not routes or (export and len(routes) > 1):
        raise InputError("give --route camera or --route skeleton")
    site = site_config(config, state_dir)
    with Journal(site.journal_path, create=False) as journal:
        learning = Learning(journal, site)
        if export:
            save_model(export, learning.model(routes[0]))
        for name in routes if reset else ():
            learning.reset(name)
        summaries = {name: learning.summary(name) for name in routes}
    print(json.dumps(summaries) if as_json else "\n".join(_describe(*item) for item in summaries.items()))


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
    lines += [
        f"  {name}: experience {np.sum(table['experience']):.1f}" for name, table in summary["tables"].items()
    ]
    return "\n".join(lines)
