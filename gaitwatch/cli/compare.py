"""compare."""

import json
from datetime import datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.verify.comparison import Pair
    from gaitwatch.verify.walks import Walk

CHANGED = 3
"""The exit code, which CI can tell from a fault or a bad call."""


def compare(
    inputs: options.Recordings = None,
    config: options.ConfigFile = None,
    model: options.ModelFile = None,
    new_config: Annotated[Path | None, typer.Option(help="Replay under this config too.")] = None,
    new_model: Annotated[Path | None, typer.Option(help="Replay with this model too.")] = None,
    against: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A journal, or saved walks. [default: the site's journal]"),
    ] = None,
    release: Annotated[
        str | None, typer.Option(metavar="PROGRAM", help="Another release's gaitwatch, to compare with.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the new walks, for --against.")
    ] = None,
    table: options.NotedWalks = None,
    allow: Annotated[int, typer.Option(min=0, metavar="N", help="So many changes are no failure.")] = 0,
    only_worse: Annotated[
        bool, typer.Option("--only-worse", help="Fail only for labelled walks that got worse.")
    ] = False,
    like: options.LikeSource = None,
    within_s: options.Within = options.WITHIN_S,
    timezone: options.Timezone = None,
    date: options.Date = None,
    start: options.Start = None,
    jobs: options.Lanes = None,
    as_json: options.Json = False,
) -> int:
    """Replay recordings, and list the walks whose verdict or alert has changed. Exits with 3 if any has."""
    from gaitwatch.verify import baselines, comparison
    from gaitwatch.verify.material import Material

    if against and release:
        raise InputError("give --against or --release, not both")
    if save:
        baselines.check_savable(save)
    old = Material(inputs or [], config, model, like, timezone, date, start, jobs).beside(against)
    new = old.under(new_config, new_model)
    notes = new.notes(table, replayed=True) if table else []
    if save and not (against or release or new_config or new_model):
        baselines.save_walks(after := new.replayed(), save)
        note(f"{save} holds {len(after.walks)} walks")
        return 0
    before, after = baselines.runs(old, new, against, release, twice=bool(new_config or new_model))
    if save:
        baselines.save_walks(after, save)
    pairs = comparison.compare(before, after, new, notes, within_s)
    changed = [pair for pair in pairs if pair.changes]
    effects = [pair.effect for pair in changed]
    counts = {
        "walks": len(pairs),
        "changed": len(changed),
        "labelled": sum(pair.label is not None for pair in pairs),
        "better": effects.count(comparison.BETTER),
        "worse": effects.count(comparison.WORSE),
    }
    if not pairs:
        raise InputError("nobody walked in these recordings, so there is nothing to compare; give others")
    if only_worse and not counts["labelled"]:
        raise InputError("--only-worse needs labels, and no walk has one; give a --table")
    if as_json:
        print(json.dumps(counts | {"changes": [pair.as_json() for pair in changed]}))
    else:
        labelled = "; of {labelled} with a label, {better} are better and {worse} worse" * bool(
            counts["labelled"]
        )
        summary = ("{changed} of {walks} walks changed" + labelled).format(**counts)
        print(*(_describe(pair, new.calendar.zone) for pair in changed), summary, sep="\n")
    return CHANGED if counts["worse" if only_worse else "changed"] > allow else 0


def _describe(pair: "Pair", zone: tzinfo) -> str:
    facts = pair.as_json()
    began = facts["started_at"] and datetime.fromisoformat(facts["started_at"]).astimezone(zone)
    when = f"{began:%Y-%m-%d %H:%M:%S}" if began else f"at {facts['start_s']:.1f} s"
    label = f" (labelled {pair.label}{f': {pair.effect}' if pair.effect else ''})" if pair.label else ""
    return f"{facts['source']} {when}: {_said(pair.before)} -> {_said(pair.after)}{label.replace('_', ' ')}"


def _said(walk: "Walk | None") -> str:
    if walk is None:
        return "no walk"
    return (walk.record["reason"] or walk.record["gait"].replace("_", " ")) + ", ALERT" * walk.raised
