"""Whether an alert budget that is chosen on half of a site's walks holds on the other half.

The site is simulated: skeletons with tracking errors, of whom a tenth limp, most of them mildly.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record, Verdicts
from gaitwatch.nodes.contract.messages import News, Origin
from gaitwatch.nodes.contract.settings import AlertSettings, Config
from gaitwatch.nodes.infer.node import InferNode
from gaitwatch.site.calibration import Budget, choose
from gaitwatch.site.peaks import Series, Walks, models_by_source
from validation.figures import Figure, amount, count
from validation.motions import evidence_of
from validation.retrain.skeleton_examples import badly_tracked

WALKS, LIMP_SHARE, SPLITS = 2400, 0.1, 1000
BUDGETS = (10, 20, 50)
ORIGIN = Origin("lane", "session", "seed", None, live=False)


def simulated(count: int, seed: int, limp_share: float = LIMP_SHARE) -> list[list[Evidence]]:
    rng, made = np.random.default_rng(seed), []
    for _ in range(count):
        cycle = library.draw(rng, ("left", "right")[rng.integers(2)] if rng.random() < limp_share else None)
        motion = walk(cycle, distance_m=rng.uniform(3, 4.5), phase=rng.random()).motion
        made.append(evidence_of(badly_tracked(motion, rng.uniform(0.005, 0.03), rng)))
    return made


def records(walkers: list[list[Evidence]], rule: AlertSettings, journal: Journal) -> Iterator[Record]:
    """Through the site's own nodes, a walker a minute."""
    infer, verdicts = InferNode(Config(alerts=rule)), Verdicts()
    for number, walker in enumerate(walkers):
        for evidence in walker:
            for _, belief in infer.handle(News(ORIGIN, 60.0 * number, f"{number}/{evidence.walk}", evidence)):
                yield from (journal.append(event).record for event in verdicts.handle(belief))


def run_site(walkers: list[list[Evidence]], rule: AlertSettings) -> tuple[Walks, int]:
    """What calibration reads from the journal, and how many alerts were sent."""
    with tempfile.TemporaryDirectory() as folder, Journal(Path(folder) / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        alerts = sum(not record["finished"] for record in records(walkers, rule, journal))
        return Series(journal, ORIGIN.source, models_by_source(journal)[ORIGIN.source]).walks(None), alerts


def _held(peaks: np.ndarray, per_1000: float, rng: np.random.Generator) -> bool:
    first, second = np.array_split(rng.permutation(peaks), 2)
    threshold, _ = choose(Walks(first, first * np.nan, 1.0), Budget(per_1000=per_1000))
    return threshold is not None and bool(1000 * np.mean(second >= threshold) <= per_1000)


def measure(_data: Path) -> Iterator[Figure]:
    walkers = simulated(WALKS, seed=0)
    trial, _ = run_site(walkers[: WALKS // 2], AlertSettings(trial=True))
    for per_1000 in BUDGETS:
        row, rng = f"{per_1000} in 1,000", np.random.default_rng(0)
        threshold, note = choose(trial, Budget(per_1000=per_1000))
        assert threshold is not None, note
        later, alerts = run_site(walkers[WALKS // 2 :], AlertSettings(threshold=threshold))
        peaks = np.concatenate([trial.peak, later.peak])
        held = np.mean([_held(peaks, per_1000, rng) for _ in range(SPLITS)])
        yield amount(row, "Threshold", threshold, "", 5)
        yield count(row, "Alerts in the first half", trial.peak >= threshold, "")
        yield count(row, "In the second", np.arange(len(later.peak)) < alerts, "")
        yield amount(row, "Halvings within budget, %", 100 * held, "higher", 1)
