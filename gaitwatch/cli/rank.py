"""`gaitwatch rank`: which curves separate two or more groups of walks."""

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from gaitwatch.cli.options import Json
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.gait.ranking.study import Ranking


def rank(
    table: Annotated[
        Path, typer.Argument(metavar="LABELS", help="Labelled files, or a long table of curves.")
    ],
    by: Annotated[
        str | None, typer.Option(help="The column of groups. [default: label, or condition]")
    ] = None,
    only: Annotated[list[str] | None, typer.Option(help="Compare only this group. Repeatable.")] = None,
    method: Annotated[
        Literal["anchored", "paper"], typer.Option(help="See docs/methods/ranking.md.")
    ] = "anchored",
    permutations: Annotated[int, typer.Option(help="Shuffles for the p-values; try 199.")] = 0,
    states: Annotated[int, typer.Option(help="States of each HMM.")] = 15,
    units: Annotated[
        Literal["auto", "degrees", "standardised"], typer.Option(help="What the values are taken to be.")
    ] = "auto",
    fps: Annotated[float | None, typer.Option(help="Samples a second, for input without timestamps.")] = None,
    seed: Annotated[int, typer.Option(help="Chooses the shuffles.")] = 0,
    csv_file: Annotated[Path | None, typer.Option("--csv", help="Also write the ranking here.")] = None,
    html_file: Annotated[Path | None, typer.Option("--html", help="Also write a report with curves.")] = None,
    as_json: Json = False,
) -> None:
    """Rank the signals that separate groups of walks, by the HMM F-statistic."""
    from rich.console import Console
    from rich.progress import Progress, TaskID

    from gaitwatch.gait.ranking.study import Options
    from gaitwatch.train.ranking import rank_table, with_curves

    for file in filter(None, (csv_file, html_file)):
        if file.is_dir() or not file.parent.is_dir() or file.resolve() == table.resolve():
            raise InputError(f"{file}: cannot take the result; name a new file in a folder that exists")
    options = Options(method, states, units, permutations, seed)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bars:
        tasks: dict[str, TaskID] = {}

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total)
            bars.update(tasks[stage], completed=done)

        ranking = rank_table(table, by, only or (), fps, options, advance)
    records = [each.record() for each in ranking.ranked]
    if as_json:
        print(json.dumps([with_curves(each) for each in ranking.ranked], allow_nan=False))
    else:
        _print_table(ranking, records)
    if csv_file:
        with csv_file.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows([records[0], *(record.values() for record in records)])
    if html_file:
        from gaitwatch.gait.ranking.report import html_report

        html_file.write_text(html_report(ranking, f"What separates the groups of {table.name}"), "utf-8")


def _print_table(ranking: "Ranking", records: list[dict[str, Any]]) -> None:
    """Padded by hand, because a table that fits itself to the terminal cuts the names short."""
    from gaitwatch.gait.ranking.report import cell_text

    print(", ".join(f"{group}: {size} subjects" for group, size in ranking.subjects.items()))
    rows = [list(records[0]), *([cell_text(value) for value in record.values()] for record in records)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")
