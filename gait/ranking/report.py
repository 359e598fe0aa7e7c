"""A ranking as one HTML page that needs no other file and no network."""

import base64
import io
from html import escape

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from gaitwatch.gait.ranking.study import RATE_HZ, Ranked, Ranking

_STRIDES_DRAWN = 15
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 84rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(21rem, 1fr)); gap: 1rem }
figure { margin: 0 } figcaption { font-weight: 600 } img { width: 100% } meter { width: 8rem }
"""


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if value < 1 else f"{value:.2f}"
    return "–" if value is None else str(value)


def html_report(ranking: Ranking, title: str) -> str:
    records = [each.record() for each in ranking.ranked]
    headings = "".join(f"<th>{name}</th>" for name in list(records[0])[1:])
    rows, figures = [], []
    for place, (each, record) in enumerate(zip(ranking.ranked, records, strict=True), start=1):
        name, bar = escape(each.parameter), f'<meter max="{records[0]["f"]}" value="{each.f}"></meter>'
        cells = "".join(f"<td>{cell_text(value)}</td>" for value in list(record.values())[1:])
        rows.append(f'<tr><td><a href="#p{place}">{name}</a></td><td>{bar}</td>{cells}</tr>')
        figures.append(
            f'<figure id="p{place}"><figcaption>{place}. {name} (F = {cell_text(each.f)})</figcaption>'
            f'<img alt="Mean curves of {name}" src="{_picture(each, ranking.timed)}"></figure>'
        )
    groups = ", ".join(f"{escape(group)} ({size} subjects)" for group, size in ranking.subjects.items())
    notes = "".join(f"<li>{escape(note)}</li>" for note in ranking.notes)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{escape(title)}</title><style>{_STYLE}</style></head><body>
<h1>{escape(title)}</h1>
<p>Groups: {groups}. <b>f</b> is the HMM F-statistic of Karg et al. (2013), which compares whole curves. It
orders the parameters, but has no F distribution: only a permutation test gives it a p-value. The other
F-statistics are the classical ones, on each stride's minimum, mean, maximum and range.</p>
<table><tr><th>parameter</th><th></th>{headings}</tr>
{"".join(rows)}</table>
<ul>{notes}</ul>
<h2>Mean curves</h2>
<p>Thick: each group's HMM, smoothed. Dotted: its states. Faint: some of its strides.</p>
<main>{"".join(figures)}</main></body></html>
"""


def _picture(ranked: Ranked, timed: bool) -> str:
    per_sample, image = 1 / RATE_HZ if timed else 1.0, io.BytesIO()
    with rc_context({"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "rank"}):
        figure = Figure(figsize=(4.6, 3.2))
        axes = figure.add_axes((0.14, 0.15, 0.84, 0.83), xlabel="seconds" if timed else "samples")
        for number, (name, group) in enumerate(ranked.groups.items()):
            colour = f"C{number}"
            for stride in group.strides[:: len(group.strides) // _STRIDES_DRAWN + 1]:
                axes.plot((np.arange(len(stride)) + 0.5) * per_sample, stride, colour, lw=0.5, alpha=0.25)
            edges = np.cumsum([0, *group.durations]) * per_sample
            axes.stairs(group.means, edges, baseline=None, color=colour, linestyle=":")
            samples, values = group.smoothed()
            axes.plot(samples * per_sample, values, colour, lw=2.2, label=name, zorder=3)
        axes.legend(fontsize="small")
        figure.savefig(image, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
