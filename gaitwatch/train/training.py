"""From tables of labelled files to a model or a score, through the same nodes that a site runs."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Evidence, Features, Route
from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, shipped_model, train, with_shipped_parts
from gaitwatch.gait.verdicts.methods.catalogue import method_named
from gaitwatch.gait.verdicts.methods.evaluation import (
    UNDETERMINED,
    Outcome,
    Selection,
    judge_walk,
    models_without_each_subject,
    outcome_of,
    summarise,
)
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.contract.messages import News
from gaitwatch.nodes.contract.settings import Config

_log = logging.getLogger(__name__)

Item = TypeVar("Item")
Progress = Callable[[Iterable[Item], str, int], Iterable[Item]]
"""Wraps items, given a description and their number."""

_FILES_WORTH_A_POOL = 24
_WALK_WITHIN_S = 2.0
"""Someone is in view for about this long before their walk is found to begin."""


def _quietly(items: Iterable[Item], description: str, total: int) -> Iterable[Item]:
    return items


@dataclass(frozen=True)
class Recording:
    """A labelled file. Its label is for its longest walk: any other may be a bystander's."""

    file: LabelledFile
    walks: list[list[Features]]
    """Longest first."""
    endings: list[Evidence]
    """The last news of each of those walks."""
    error: str | None = None

    @property
    def route(self) -> Route | None:
        return self.endings[0].route if self.endings else None

    @property
    def reason(self) -> str | None:
        return self.error or (self.endings[0].reason if self.endings else "nobody walked")

    def of_row(self, file: LabelledFile) -> "Recording":
        """A row that gives its walk's time is about that walk alone."""
        if file.walk_s is None:
            return replace(self, file=file)
        (start_s, end_s), track = file.walk_s, file.columns.get("walk_track")
        shared_s = [min(end_s, each.end_s) - max(start_s, each.start_s) for each in self.endings]
        near = [n for n, seconds in enumerate(shared_s) if seconds >= -_WALK_WITHIN_S]
        near.sort(key=lambda n: (str(self.endings[n].track) == track, shared_s[n]), reverse=True)
        return Recording(
            file, [self.walks[n] for n in near[:1]], [self.endings[n] for n in near[:1]], self.error
        )

    def labelled(self) -> LabelledWalk:
        return LabelledWalk(
            self.walks[0] if self.walks else [], self.file.label or "normal", self.file.subject
        )


def read_recordings(
    tables: Iterable[Path],
    config: Config | None = None,
    like: str | None = None,
    fps: float | None = None,
    progress: Progress = _quietly,
) -> list[Recording]:
    """A file that cannot be read is warned of, and holds no walk."""
    from joblib import Parallel, delayed

    files = [file for table in tables for file in read_labels(table)]
    pool = Parallel(n_jobs=-1 if len(files) >= _FILES_WORTH_A_POOL else 1, return_as="generator")
    firsts = {file.path: file for file in reversed(files)}
    paths = list(dict.fromkeys(file.path for file in files))
    jobs = (delayed(_read)(firsts[path], config or Config(), like, fps) for path in paths)
    read = {each.file.path: each for each in progress(pool(jobs), "Reading", len(paths))}
    recordings = [read[file.path].of_row(file) for file in files]
    errors = [recording.error for recording in recordings if recording.error]
    if len(errors) == len(recordings):
        raise InputError(errors[0])
    for error in errors:
        _log.warning(error)
    return recordings


def _read(file: LabelledFile, config: Config, like: str | None, fps: float | None) -> Recording:
    slices: dict[str, list[Features]] = defaultdict(list)
    endings = {}
    try:
        for source in Inputs(config, like, fps=fps).sources(file.path):
            for message in Chain(config.posing_every_frame()).messages(source, "infer"):
                if isinstance(message, News):
                    slices[message.walk_id] += message.evidence.slices
                    endings[message.walk_id] = message.evidence
    except InputError as error:
        return Recording(file, [], [], str(error))
    order = sorted(
        slices, key=lambda w: (len(slices[w]), endings[w].end_s - endings[w].start_s), reverse=True
    )
    return Recording(file, [slices[walk] for walk in order], [endings[walk] for walk in order])


def _one_route(recordings: list[Recording]) -> Route:
    examples = {recording.route: recording.file.path for recording in recordings if recording.route}
    if not examples:
        raise InputError(f"{recordings[0].file.path}: no listed file holds a walk; try `gaitwatch analyze`")
    if len(examples) > 1:
        both = " and ".join(map(str, examples.values()))
        raise InputError(f"{both}: one model cannot serve both video and skeletons; list them apart")
    return next(iter(examples))


def _labelled(recordings: list[Recording]) -> list[LabelledWalk]:
    return [recording.labelled() for recording in recordings if recording.file.label]


def _selection(recordings: list[Recording], signals: int | None) -> Selection | None:
    if signals is None:
        return None
    from gaitwatch.gait.ranking.selection import by_rank
    from gaitwatch.gait.ranking.strides import strides_of

    labelled = ((r.endings[:1], r.file.subject, r.file.label) for r in recordings)
    return by_rank(
        [s for news, subject, label in labelled if label for s in strides_of(news, subject, label)], signals
    )


def fit(recordings: list[Recording], method: str, signals: int | None = None, **defaults: float) -> Model:
    """`signals` keeps only the features of that many best-ranked signals."""
    walks = _labelled(recordings)
    if select := _selection(recordings, signals):
        names = select(walks)
        walks = [walk.keeping(names) for walk in walks]
    return train(walks, _one_route(recordings), method, **defaults)


@dataclass(frozen=True)
class Trained:
    model: Model
    walks: list[LabelledWalk]
    again: Callable[[set[str]], Model]
    """Makes a model in the same way, from only these subjects' walks."""
    warnings: Sequence[str] = ()


def from_scratch(recordings: list[Recording], method: str, signals: int | None, **defaults: float) -> Trained:
    def again(subjects: set[str]) -> Model:
        return fit([r for r in recordings if r.file.subject in subjects], method, signals, **defaults)

    walks = [walk for walk in _labelled(recordings) if walk.slices]
    return Trained(fit(recordings, method, signals, **defaults), walks, again)


def score(recordings: list[Recording], model: Model | None = None) -> dict[str, Any]:
    """The report for one model, or by default for the shipped model of each file's route."""
    routes = {recording.route for recording in recordings if recording.route}
    if model and routes - {model.route}:
        other = next(r for r in recordings if r.route not in (None, model.route))
        raise InputError(
            f"{other.file.path}: is {other.route} input, and the model is for {model.route}; drop --model"
        )
    models: dict[Route | None, Model] = {
        route: with_shipped_parts(model) if model else shipped_model(route) for route in sorted(routes)
    }
    names = ", ".join(each.name for each in models.values())
    return {"model": names or None, "by_subject": False} | _report(
        recordings, [models.get(r.route) for r in recordings]
    )


def score_by_subject(
    recordings: list[Recording], method: str, signals: int | None = None, progress: Progress = _quietly
) -> dict[str, Any]:
    """The report when each file is judged by a model that was trained without its subject."""
    route, walks = _one_route(recordings), _labelled(recordings)
    method_named(method, route)
    folds: Iterator[tuple[str, Model]] = models_without_each_subject(
        walks, route, method, _selection(recordings, signals)
    )
    models = dict(progress(folds, "Training", len({walk.subject for walk in walks})))
    if unlabelled := {recording.file.subject for recording in recordings} - set(models):
        models |= dict.fromkeys(unlabelled, fit(recordings, method, signals))
    return {"method": method, "by_subject": True} | _report(
        recordings, [_alone(models[r.file.subject]) for r in recordings]
    )


def _alone(model: Model) -> Model:
    """Ignores a modality that it has no model for: the shipped one may have met these subjects."""
    return FusedModel(model, None) if model.route == "camera" and not isinstance(model, FusedModel) else model


def _outcome(recording: Recording, model: Model | None) -> Outcome:
    walk = recording.labelled()
    if model is None:
        return Outcome(walk.subject, walk.label, UNDETERMINED, False, None)
    outcome = outcome_of(model, walk)
    return replace(
        outcome, alert=outcome.alert or any(judge_walk(model, w).alerted for w in recording.walks[1:])
    )


def _report(recordings: list[Recording], models: list[Model | None]) -> dict[str, Any]:
    pairs = [(r, _outcome(r, model)) for r, model in zip(recordings, models, strict=True)]
    unlabelled = [outcome for recording, outcome in pairs if not recording.file.label]
    return summarise([outcome for recording, outcome in pairs if recording.file.label]) | {
        "unlabelled": {"walks": len(unlabelled), "alerts": sum(outcome.alert for outcome in unlabelled)},
        "files": [
            {
                "path": recording.file.columns["path"],
                "subject": recording.file.columns["subject"],
                "label": recording.file.label,
                "gait": outcome.verdict,
                "alert": outcome.alert,
                "reason": recording.reason,
                "probabilities": outcome.probabilities,
            }
            for recording, outcome in pairs
        ],
    }
