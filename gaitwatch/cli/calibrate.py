"""calibrate."""

import json
import time
from typing import Annotated, Any

import typer

from gaitwatch.cli import options
from gaitwatch.cli.learning import site_config
from gaitwatch.gait.errors import InputError

_ROW = "  {:<11}{:>6}  {:<24}{:<24}{}"
_WRITERS_TURN_S = 0.05


def calibrate(
    config: options.ConfigFile = None,
    state_dir: options.StateDir = None,
    per_day: Annotated[float | None, typer.Option(help="A budget: alerts a day from each source.")] = None,
    per_1000: Annotated[
        float | None, typer.Option("--per-1000", help="A budget: alerts in 1,000 walkers.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show how often each threshold would alert at this site, and choose one for a budget."""
    from pydantic import ValidationError

    from gaitwatch.nodes.alert import chores
    from gaitwatch.nodes.alert.journal import Journal
    from gaitwatch.nodes.alert.summaries import summarise_older
    from gaitwatch.nodes.contract.settings.file import describe
    from gaitwatch.site import calibration
    from gaitwatch.site.backup import clear_errors

    try:
        budget = calibration.Budget(per_day=per_day, per_1000=per_1000)
    except ValidationError as error:
        raise InputError(describe(error, calibration.Budget)) from None
    site = site_config(config, state_dir)
    with clear_errors(site.journal_path), Journal(site.journal_path, create=False) as journal:
        while chores.due(journal.db, chores.SUMMARISE):  # just after an upgrade
            with journal.transaction():
                summarise_older(journal.db)
            time.sleep(_WRITERS_TURN_S)
        result = calibration.calibrate(journal, site, budget)
    if as_json:
        print(json.dumps(result))
        return
    for name, source in result["sources"].items():
        print(_table(name, source), end="\n\n")
    if not result["sources"]:
        print("Too few walks to tell: none has been journalled yet.")
    elif per_day or per_1000:
        print(result["config"], end="")
    else:
        print("Brackets hold 95% intervals. Give --per-day or --per-1000 to get the config for a budget.")


def _table(name: str, source: dict[str, Any]) -> str:
    lines = [
        f"{name}: {source['walks']} walks in {source['days']:g} days, of which {source['judged']} judged"
    ]
    if source["thresholds"]:
        lines.append(_ROW.format("threshold", "alerts", "a day", "per 1,000 walkers", "right, by labels"))
    for row in source["thresholds"]:
        right = f"{_rate(row['right'], '.0%')} of {row['labelled']}" if row["right"] else "-"
        marks = [mark for mark in ("current", "chosen") if source[mark] == row["threshold"]]
        cells = row["threshold"], row["alerts"], _rate(row["per_day"]), _rate(row["per_1000"]), right
        lines.append(_ROW.format(*cells) + "".join(f"  <- {mark}" for mark in marks))
    return "\n".join(lines + [f"  {source['note']}"] * bool(source["note"]))


def _rate(rate: list[float] | None, style: str = ".1f") -> str:
    return "{} ({} to {})".format(*(format(each, style) for each in rate)) if rate else "-"
