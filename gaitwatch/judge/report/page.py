"""The report's text and tables."""

from html import escape
from pathlib import Path
from typing import Any

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.cycles import gait_cycles, heel_strikes
from gaitwatch.gait.walks.step import SIDES
from gaitwatch.judge.report.charts import BAND_COLOUR, COLOURS, cycle_chart, normal_bands, steps_chart

_UNITS = {
    "s": "s",
    "m": "m",
    "mps": "m/s",
    "deg": "°",
    "spm": "steps/min",
    "px": "px",
    "pct": "% of height",
    "legs": "leg lengths",
}
_CURVES = {
    "hip_flexion": "Hip flexion (°)",
    "knee_flexion": "Knee flexion (°)",
    "ankle_flexion": "Ankle flexion (°, toes up +)",
    "hip_abduction": "Hip abduction (°)",
    "trunk_lean": "Trunk lean (°, to that side +)",
    "trunk_pitch": "Trunk pitch (°, forward +)",
}
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: #1f2430 }}
body {{ max-width: 66rem; margin: 2rem auto; padding: 0 1rem }}
h1 {{ margin-bottom: 0; overflow-wrap: anywhere }} h2 {{ font-size: 1.15rem; margin: 1.8rem 0 .4rem }}
.verdict {{ font-size: 1.3rem; font-weight: 600; margin: .8rem 0 .2rem }} .alert {{ color: #b91c1c }}
.note {{ color: #555d6b; margin: .3rem 0 }}
.grid {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(19rem, 1fr)); gap: .5rem 1rem }}
.tables {{ display: flex; flex-wrap: wrap; gap: 1rem 4rem; align-items: start; margin-bottom: 1.5rem }}
figure {{ margin: 0; break-inside: avoid }} figcaption {{ font-weight: 600 }}
svg {{ width: 100%; height: auto }}
table {{ border-collapse: collapse }}
th, td {{ padding: .15rem .8rem; border-bottom: 1px solid {BAND_COLOUR} }}
td, thead th {{ text-align: right; font-variant-numeric: tabular-nums }}
tbody th {{ text-align: left; font-weight: 400; padding-left: 0 }}
.left {{ color: {COLOURS["left"]} }} .right {{ color: {COLOURS["right"]} }}
"""


def write_report(evidence: Evidence, record: dict[str, Any], path: Path) -> None:
    """`evidence` is the walk's last. A walk that could not be judged gets a page too, with the reason."""
    title = escape(f"{record['source']}, walk {evidence.walk}")
    parts = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
        _verdict(record),
        _curves(evidence),
        _steps(evidence),
        _measures(record["measures"]),
        '<p class="note">A verdict is advice to a person, never a diagnosis.</p></body></html>\n',
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(parts), encoding="utf-8", errors="replace")


def _words(name: str) -> str:
    stem, _, suffix = name.rpartition("_")
    text = f"{stem} ({_UNITS[suffix]})" if stem and suffix in _UNITS else name
    return escape(text.replace("_", " ").capitalize())


def _verdict(record: dict[str, Any]) -> str:
    facts = [
        Path(record["input"] or record["source"]).name,
        f"{record['start_s']:.1f} to {record['end_s']:.1f} s",
        record["direction"].replace("_", " "),
        f"model {record['model']}",
    ]
    about = f'<p class="note">{escape(" · ".join(facts))}</p>'
    if record["reason"]:
        return f'{about}<p class="verdict">Not judged: {escape(record["reason"])}</p>'
    shares = " · ".join(f"{_words(gait)} {share:.0%}" for gait, share in record["probabilities"].items())
    kind, said = ("verdict alert", "Alert: ") if record["alert"] else ("verdict", "")
    reasons = "".join(f"<li>{escape(line)}</li>" for line in record["evidence"])
    return f'{about}<p class="{kind}">{said}{_words(record["gait"])}</p><p>{shares}</p><ul>{reasons}</ul>'


def _curves(evidence: Evidence) -> str:
    cycles = gait_cycles(evidence)
    if not cycles:
        return '<h2>Gait cycle</h2><p class="note">No whole stride was seen.</p>'
    names = sorted(cycles, key=lambda name: [*_CURVES, name].index(name))
    figures = "".join(
        f"<figure><figcaption>{_CURVES.get(name) or _words(name)}</figcaption>"
        f"{cycle_chart(name, cycles[name])}</figure>"
        for name in names
    )
    key = '<b class="left">— Left</b> and <b class="right">- - right</b>, each from its own heel strike.'
    notes = [key, "Thin lines are single strides."]
    if cycles.keys() & normal_bands().keys():
        notes.append("Grey is the mean of healthy adults ± 2 standard deviations.")
    if "foot_lead" in cycles:
        notes.append(
            "An outline's curves are in body heights, positive toward that foot's side. Their band comes "
            "from rendered walks (CMU motion capture; GIST, Jun et al. 2020)."
        )
    else:
        notes.append(
            "It pools motion capture (CMU), Kinect (GIST, Jun et al. 2020) and phone video (mea-lab), "
            "so it is wider than one lab's. An angle from a single camera depends on the view."
        )
    return f'<h2>Gait cycle</h2><p class="note">{" ".join(notes)}</p><div class="grid">{figures}</div>'


def _steps(evidence: Evidence) -> str:
    strikes = heel_strikes(evidence)
    if not any(strikes.values()):
        return ""
    times = "".join(
        f'<p class="note"><b class="{side}">{side.capitalize()}</b> heel strikes: '
        f"{', '.join(f'{time_s:.2f}' for time_s in strikes[side])} s</p>"
        for side in SIDES
        if strikes[side]
    )
    return f"<h2>Steps</h2><figure>{steps_chart(evidence)}</figure>{times}"


def _measures(measures: dict[str, float]) -> str:
    def row(name: str, *keys: str) -> str:
        cells = "".join(f"<td>{_figure(measures.get(key))}</td>" for key in keys)
        return f"<tr><th>{_words(name)}</th>{cells}</tr>"

    sided = {name: name.partition("_")[2] for name in measures if name.partition("_")[0] in SIDES}
    whole = "".join(row(name, name) for name in measures if name not in sided)
    pairs = "".join(
        row(stem, *(f"{side}_{stem}" for side in SIDES)) for stem in dict.fromkeys(sided.values())
    )
    head = '<thead><tr><td></td><th class="left">Left</th><th class="right">Right</th></tr></thead>'
    tables = f"<table><tbody>{whole}</tbody></table>"
    if pairs:
        tables += f"<table>{head}<tbody>{pairs}</tbody></table>"
    return f'<h2>Measures</h2><div class="tables">{tables}</div>'


def _figure(value: float | None) -> str:
    if value is None:
        return "–"
    return str(value) if isinstance(value, int) else f"{value:.{1 if abs(value) >= 10 else 2}f}"
