"""accept and export: both join a table of noted walks to a site's own."""

import json
import time
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.verify.joining import Passage
    from gaitwatch.verify.walks import Run


def accept(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="Each walk's time, lane and gait.")],
    inputs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INPUT]...", help="Recordings or clips to replay. [default: the journal]"),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the reports go.")] = Path("acceptance"),
    config: options.ConfigFile = None,
    model: options.ModelFile = None,
    like: options.LikeSource = None,
    within_s: options.Within = options.WITHIN_S,
    timezone: options.Timezone = None,
    date: options.Date = None,
    start: options.Start = None,
    jobs: options.Lanes = None,
    as_json: options.Json = False,
) -> None:
    """Score a table of noted walks, and write a report for each camera."""
    from gaitwatch.nodes.alert.verdicts import iso_time
    from gaitwatch.verify.acceptance import score, settings_of
    from gaitwatch.verify.joining import join
    from gaitwatch.verify.material import Material, period_of
    from gaitwatch.verify.pages import write_pages

    material = Material(inputs or [], config, model, like, timezone, date, start, jobs)
    replayed = len(material.inputs) > bool(material.named_journal)
    if (model or like or start) and not replayed:
        raise InputError(
            "a journal's walks are judged already; name recordings to use --model, --source or --start"
        )
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file; give --out a folder")
    notes = material.notes(table, replayed)
    period = period_of([each.span for each in notes], within_s)
    run = material.replayed([period]) if replayed else material.journalled(period)
    passages = join(notes, run, within_s)
    cameras, lanes = score(passages, run, material.cameras(replayed), within_s)
    report: dict[str, Any] = {
        "table": table.name,
        "evidence": f"a replay of {', '.join(material.inputs)}" if replayed else "the journal",
        "within_s": within_s,
        "release": version("gaitwatch"),
        "made_at": iso_time(time.time()),
        "warnings": _warnings(passages, run),
        "lanes": lanes,
        "cameras": {
            name: one | {"config": settings_of(material.config, name)} for name, one in cameras.items()
        },
    }
    write_pages(report, out, material.calendar.zone)
    print(json.dumps(report) if as_json else _describe(report))
    note("".join(f"Warning: {words}\n" for words in report["warnings"]) + f"Reports: {out / 'index.html'}")


def export(
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder for the set.")],
    inputs: options.Recordings = None,
    table: options.NotedWalks = None,
    config: options.ConfigFile = None,
    like: options.LikeSource = None,
    within_s: options.Within = options.WITHIN_S,
    timezone: options.Timezone = None,
    date: options.Date = None,
    start: options.Start = None,
    jobs: options.Lanes = None,
) -> None:
    """Cut labelled walks out of recordings, as a set for evaluate and train."""
    from gaitwatch.verify.export import export_set
    from gaitwatch.verify.material import Material

    material = Material(inputs or [], config, None, like, timezone, date, start, jobs)
    done = export_set(material, table, within_s, out)
    print(f"{out / 'labels.csv'} lists {done.walks} walks")
    if done.without_walk:
        note(f"Left out {done.without_walk} for which the recordings hold no walk.")
    if done.doubtful:
        note(f"Left out {done.doubtful} whose noted time fits someone else's walk as well.")


def _warnings(passages: list["Passage"], run: "Run") -> list[str]:
    doubtful, warnings = sum(passage.doubtful for passage in passages), []
    if run.alerts_only:
        warnings.append(
            "This site keeps only alerts, so its journal cannot show coverage, or who was never seen."
        )
    elif run.counted:
        reasons = ", ".join(run.counted)
        warnings.append(f"The site only counted some walks ({reasons}), so here those were never seen.")
    noted, seen = {each.note for each in passages}, {each.note for each in passages if each.walks}
    if 2 * len(seen) < len(noted) and not run.alerts_only:
        warnings.append("Most noted walks were never seen. Check the clocks, --timezone and --within.")
    if doubtful:
        warnings.append(
            f"{doubtful} joins are doubtful, since someone else's walk fits the noted time as well."
        )
    return warnings


def _describe(report: dict[str, Any]) -> str:
    from gaitwatch.verify.pages import FIGURES, count_of, delay_of

    rows = [["", *(title.lower() for title, _ in FIGURES.values()), "delay"]]
    for lane, whole in report["lanes"].items():
        named = {f"  {name}": report["cameras"][name] for name in whole["cameras"]}
        for name, one in ({lane: whole} | (named if whole["cameras"] != [lane] else {})).items():
            rows.append([name, *(count_of(one[key]) for key in FIGURES), delay_of(one)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
