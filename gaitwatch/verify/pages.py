"""An acceptance test as HTML pages, each of which needs no other file."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from html import escape
from pathlib import Path

from gaitwatch.verify.acceptance import FOUND, PASSED, Report

FIGURES = {
    "found": ("Found", "Abnormal walks that alerted, or would have but for a trial"),
    "missed": ("Missed", "Abnormal walks that were seen, and did not alert"),
    "never_seen": ("Never seen", "Noted walks of any gait for which there is no walk at that time"),
    "false_alerts": ("False alerts", "Normal walks that alerted"),
    "coverage": ("Coverage", "Noted walks that got a verdict"),
    "right_gait": ("Right gait", "Of those found, the ones whose gait and side were named as noted"),
}
_DELAY = (
    "From the first step that was seen to the frame that raised the alert. Processing and delivery add to it."
)
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1f2430; max-width: 84rem; margin: 2rem auto }
main { padding: 0 1rem } h1 { overflow-wrap: anywhere } h2 { font-size: 1.15rem; margin: 1.8rem 0 .4rem }
.table, pre { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #d8dce3 }
th, td { text-align: left; vertical-align: top } td:not(:last-child) { white-space: nowrap }
.wrong { color: #b91c1c } .note { color: #555d6b } pre { background: #f3f4f7; padding: .6rem }
"""


def write_pages(report: Report, folder: Path, zone: tzinfo) -> None:
    """`index.html`, `report.json`, and `camera-NAME.html` for each camera."""
    folder.mkdir(parents=True, exist_ok=True)
    pages = {"index.html": _page("Acceptance test", report, _overview(report))}
    for name, camera in report["cameras"].items():
        pages[f"camera-{name}.html"] = _page(f"Acceptance test of {name}", report, _camera(camera, zone))
    for name, text in (pages | {"report.json": json.dumps(report, indent=1)}).items():
        (folder / name).write_text(text + "\n", encoding="utf-8", errors="replace")


def count_of(figure: Report) -> str:
    return "{count} of {of}".format(**figure) if figure["of"] else "-"


def delay_of(figures: Report) -> str:
    return "{median:.1f} s".format(**figures["delay_s"]) if figures["delay_s"] else "-"


def _page(title: str, report: Report, parts: list[str]) -> str:
    about = "{table}, joined to {evidence} within {within_s:g} s. Made by gaitwatch {release} at {made_at}."
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title><style>{_STYLE}</style></head>",
            f"<body><main><h1>{escape(title)}</h1>",
            _text(about.format(**report), "note"),
            *(_text(warning, "wrong") for warning in report["warnings"]),
            *parts,
            _text(
                "Acted limps are not real ones. A verdict is advice to a person, never a diagnosis.", "note"
            ),
            "</main></body></html>",
        ]
    )


def _overview(report: Report) -> list[str]:
    def rows(entries: Mapping[str, Report]) -> list[list[str]]:
        return [
            [name, *(_share(one[key]) for key in FIGURES), delay_of(one)] for name, one in entries.items()
        ]

    headings = [*(title for title, _ in FIGURES.values()), "Median delay"]
    links = (f'<a href="camera-{escape(name)}.html">{escape(name)}</a>' for name in report["cameras"])
    return [
        "<h2>Lanes</h2>",
        _text("Each walker counts once, and is found if any of the lane's cameras alerts.", "note"),
        _table(["Lane", *headings], rows(report["lanes"])),
        "<h2>Cameras</h2>",
        _table(["Camera", *headings], rows(report["cameras"])),
        _text("In brackets are 95% intervals.", "note"),
        f"<p>Each camera's walks and settings: {', '.join(links)}</p>",
    ]


def _camera(camera: Report, zone: tzinfo) -> list[str]:
    figures = [[title, _share(camera[key]), meaning] for key, (title, meaning) in FIGURES.items()]
    walks = [
        [
            *(
                row["number"],
                row["noted_time"],
                _words(row["label"]),
                row["outcome"] + " ?" * row["doubtful"],
            ),
            _start(row["walk"], zone),
            row["reason"] or _words(row["walk"]["gait"]),
            "" if row["delay_s"] is None else f"{row['delay_s']:.1f} s",
            row["walk"]["id"] if row["walk"] else "",
        ]
        for row in camera["walks"]
    ]
    wrong = [row["outcome"] not in (FOUND, PASSED) for row in camera["walks"]]
    others = [[_start(walk, zone), _words(walk["gait"]), walk["id"]] for walk in camera["other_alerts"]]
    return [
        _text(f"Lane {camera['lane']}, with {camera['noted']} noted walks."),
        _table(["", "Result (95% interval)", "Meaning"], [*figures, ["Delay", _delay(camera), _DELAY]]),
        "<h2>Noted walks</h2>",
        _table(["", "Noted at", "As", "Outcome", "Began at", "Verdict", "Delay", "Walk"], walks, wrong),
        _text("? Someone else's walk fits the noted time as well.", "note") * bool(camera["doubtful"]),
        "<h2>Other people</h2>",
        _text(f"Walks during the test that were not noted: {camera['other_walks']}. Alerts: {len(others)}."),
        _table(["Began at", "Verdict", "Walk"], others) * bool(others),
        "<h2>Model and config</h2>",
        _text(f"Judged by: {', '.join(camera['models']) or 'no model, as there was no walk'}"),
        _text(f"Thresholds in force: {', '.join(map(str, camera['thresholds'])) or 'none'}"),
        _text("The config as it was when this report was made:", "note"),
        f"<pre>{escape(json.dumps(camera['config'], indent=2, ensure_ascii=False))}</pre>",
    ]


def _share(figure: Report) -> str:
    return count_of(figure) + (" ({:.0%} to {:.0%})".format(*figure["interval"]) if figure["of"] else "")


def _delay(figures: Report) -> str:
    if not (delay := figures["delay_s"]):
        return "-"
    limits = " ({:.1f} to {:.1f} s)".format(*delay["interval"]) if delay["interval"] else ""
    return f"Median {delay_of(figures)}{limits}; longest {delay['longest']:.1f} s"


def _start(walk: Report | None, zone: tzinfo) -> str:
    if walk and walk["started_at"]:
        return datetime.fromisoformat(walk["started_at"]).astimezone(zone).isoformat(" ", "seconds")
    return f"{walk['start_s']:.1f} s" if walk else ""


def _words(gait: str) -> str:
    return gait.replace("_", " ")


def _text(words: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(words)}</p>'


def _table(headings: list[str], rows: Sequence[Sequence[object]], wrong: Sequence[bool] = ()) -> str:
    def cells(tag: str, values: Iterable[object]) -> str:
        return "".join(f"<{tag}>{escape(str(value))}</{tag}>" for value in values)

    kinds = ["wrong" * is_wrong for is_wrong in wrong] or [""] * len(rows)
    body = "\n".join(
        f'<tr class="{kind}">{cells("td", row)}</tr>' for kind, row in zip(kinds, rows, strict=True)
    )
    return f'<div class="table"><table><tr>{cells("th", headings)}</tr>\n{body}</table></div>'
