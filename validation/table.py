"""The committed table, docs/accuracy.csv, and its parts as docs/accuracy-tables.md shows them."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

from validation.figures import Figure
from validation.parts import Part

FILE = Path(__file__).parents[1] / "docs" / "accuracy.csv"
_BLOCK = re.compile(r"(<!-- part (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)

Table = dict[str, list[Figure]]
"""By part."""


def page_of(file: Path) -> Path:
    return file.with_name(f"{file.stem}-tables.md")


def read(file: Path) -> Table:
    table: Table = {}
    if file.exists():
        with file.open(newline="", encoding="utf-8") as lines:
            for line in csv.DictReader(lines):
                table.setdefault(line["part"], []).append(Figure(*(line[name] for name in Figure._fields)))
    return table


def write(file: Path, table: Table, parts: Mapping[str, Part]) -> None:
    """Also renews the page that shows it. A part that no longer exists is dropped."""
    with file.open("w", newline="", encoding="utf-8") as lines:
        writer = csv.writer(lines, lineterminator="\n")
        writer.writerow(["part", *Figure._fields, "evidence", "ci"])
        for name, part in parts.items():
            ci = "checked" if part.in_ci else ""
            writer.writerows([name, *figure, part.evidence, ci] for figure in table.get(name, []))
    page = page_of(file)
    page.write_text(filled(page.read_text(encoding="utf-8"), table, parts), encoding="utf-8")


def filled(page: str, table: Table, parts: Mapping[str, Part]) -> str:
    def block(found: re.Match[str]) -> str:
        start, name, end = found.groups()
        return f"{start}\n{shown(name, parts[name], table.get(name, []))}\n\n{end}"

    return _BLOCK.sub(block, page)


def shown(name: str, part: Part, figures: list[Figure]) -> str:
    if not figures:
        return f"`{name}` is not in the table: `python3 run.py validate {name}` measures it."
    cells = {(figure.row, figure.column): str(figure) for figure in figures}
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    lines = [
        [f"`{name}`: {part.evidence}" + " ✓" * part.in_ci, *columns],
        ["---"] * (1 + len(columns)),
        *([row, *(cells.get((row, column), "") for column in columns)] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
