"""Verdicts on skeletons: by the shipped model, and by each method with every subject left out in turn."""

import zlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.verdicts.methods import DEFAULT_METHOD, METHODS
from gaitwatch.gait.verdicts.methods.evaluation import Outcome, outcome_of
from gaitwatch.train.training import Recording, read_recordings, score, score_by_subject
from validation.cache import remembered
from validation.figures import Figure, amount, count, mean_error
from validation.outcomes import outcomes_in, scored
from validation.reliability import calibration
from validation.retrain.skeleton import fit
from validation.retrain.skeleton_examples import labelled_walks, measured

UNSEEN = {"UCalgary": "skeleton/ucalgary", "Bandai Namco": "skeleton/bandai", "Labs' files": "formats"}
COMPARED = {"UCalgary": "skeleton/ucalgary", "GIST": "skeleton/gist"}
FOLDS = 4


@cache
def _recordings(folder: Path) -> list[Recording]:
    return read_recordings([folder / "labels.csv"], fps=30 if folder.name == "ucalgary" else None)


def _unseen(data: Path) -> dict[str, list[Outcome]]:
    return {name: outcomes_in(score(_recordings(data / folder)), name) for name, folder in UNSEEN.items()}


def shipped(data: Path) -> Iterator[Figure]:
    for name, outcomes in _unseen(data).items():
        yield from scored(name, outcomes, by_class=True)
    styles, row = score(_recordings(data / UNSEEN["Bandai Namco"]))["files"], "Bandai Namco, unlabelled too"
    yield count(row, "Alerts on normal walks", (file["alert"] for file in styles), "lower")
    yield count(row, "Judged", (file["probabilities"] for file in styles), "higher")


def reliability(data: Path) -> Iterator[Figure]:
    judged = [
        (o, o.probabilities) for outcomes in _unseen(data).values() for o in outcomes if o.probabilities
    ]
    return calibration(
        [1 - stated["normal"] for _, stated in judged],
        [o.label != "normal" for o, _ in judged],
        [o.subject for o, _ in judged],
    )


def strangers(data: Path) -> Iterator[Figure]:
    """Each training set's walks, by models that are made like the shipped one, without their subjects."""
    examples = remembered("skeleton_walks", data, lambda: list(measured(data, np.random.default_rng(0))))
    folds = [zlib.crc32(example.subject.encode()) % FOLDS for example in examples]
    outcomes: dict[str, list[Outcome]] = {}
    for left_out in range(FOLDS):
        rest = [example for example, fold in zip(examples, folds, strict=True) if fold != left_out]
        model = fit(labelled_walks(rest, np.random.default_rng(0)))
        for example, fold in zip(examples, folds, strict=True):
            if fold == left_out and example.recorded:
                outcomes.setdefault(example.source, []).append(outcome_of(model, example.labelled()))
    for source in sorted(outcomes):
        yield from scored(source.upper(), outcomes[source], by_class=True)


def _compared(data: Path, methods: Iterable[str]) -> Iterator[Figure]:
    cases = [(name, method) for method in methods for name in COMPARED]
    reports = Parallel(-1)(
        [delayed(score_by_subject)(_recordings(data / COMPARED[name]), method) for name, method in cases]
    )
    for (name, method), report in zip(cases, reports, strict=True):
        row = f"`{method}`, {name}"
        yield from scored(row, outcomes_in(report), by_class=True)
        yield amount(row, "Brier", report["calibration"]["brier"], "lower", 2)


def default_method(data: Path) -> Iterator[Figure]:
    return _compared(data, [DEFAULT_METHOD])


def other_methods(data: Path) -> Iterator[Figure]:
    usable = (name for name, method in METHODS.items() if "skeleton" in method.routes)
    return _compared(data, (name for name in usable if name != DEFAULT_METHOD))


def cadence(data: Path) -> Iterator[Figure]:
    """Of the healthy walks of pose/mea."""
    walks = [r for r in _recordings(data / "pose/mea") if r.file.label and r.file.columns["cadence_spm"]]
    ours = np.array(
        [r.endings[0].measures.get("cadence_spm", np.nan) if r.endings else np.nan for r in walks]
    )
    errors = np.abs(ours - [float(r.file.columns["cadence_spm"]) for r in walks])
    people, found = np.array([r.file.subject for r in walks]), np.isfinite(errors)
    yield count("Cadence", "Measured", found, "higher", people)
    yield count("Cadence", "Within 1.5 steps/min", errors <= 1.5, "higher", people)
    yield mean_error("Cadence", "Mean error, steps/min", errors[found], 1, people[found])
