"""train and evaluate."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError

Item = TypeVar("Item")
Tables = Annotated[list[Path], typer.Argument(metavar="LABELS...", help="Tables of path, subject and label.")]
_METHODS = "dbn (the default), kozlow, okusa, knn, svm, naive_bayes or lda."
Signals = Annotated[
    int | None,
    typer.Option("--best-signals", min=1, metavar="N", help="Use only the N signals that `rank` puts first."),
]


def _progress(items: Iterable[Item], description: str, total: int) -> Iterable[Item]:
    from rich.console import Console
    from rich.progress import track

    return track(items, description, total, console=Console(stderr=True))


def train(
    labels: Tables,
    out: Annotated[Path, typer.Option(metavar="MODEL", help="The JSON file to write.")],
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="MODEL",
            help="Adapt `shipped` or a model file, keeping what it knew. LABELS may then name a journal.",
        ),
    ] = None,
    route: Annotated[
        str | None, typer.Option(help="With --from: only camera walks, or only skeleton.")
    ] = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=_METHODS)] = None,
    signals: Signals = None,
    alert_threshold: Annotated[
        float | None,
        typer.Option(min=0.01, max=1, help="The model's P(not normal) for an alert. [default: 0.9]"),
    ] = None,
    config: options.ConfigFile = None,
    like: options.LikeSource = None,
    fps: options.Fps = None,
) -> None:
    """Fit a model to labelled walks, on video or as skeletons."""
    from gaitwatch.gait.evidence import ROUTES
    from gaitwatch.gait.verdicts.learning.readings import networks
    from gaitwatch.gait.verdicts.methods import DEFAULT_METHOD, save_model
    from gaitwatch.gait.verdicts.methods.catalogue import method_named
    from gaitwatch.gait.verdicts.methods.graded import GradedReader
    from gaitwatch.nodes.contract.settings.file import load_config
    from gaitwatch.train import adapting, comparison, training
    from gaitwatch.verify.journals import journal_at

    if start is not None and (method or signals):
        raise InputError("--from keeps the model's method and features; drop --method and --best-signals")
    if route and (start is None or route not in ROUTES):
        raise InputError("--route is camera or skeleton, and goes with --from")
    method = (method or DEFAULT_METHOD).lower()
    method_named(method)
    journals = {path: journal for path in labels if (journal := journal_at(path))}
    if journals and start is None:
        raise InputError(
            f"{next(iter(journals))}: a journal's labels can only adapt a model; add --from shipped"
        )
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: cannot be written; give --out a file in a folder that exists")
    if out.exists() and any(
        table.exists() and out.samefile(table) for table in [*labels, *journals.values()]
    ):
        raise InputError(f"{out}: is the label table; give --out another name")
    given = None if start in (None, adapting.SHIPPED) else adapting.model_in(Path(start or ""))
    tables = [path for path in labels if path not in journals]
    recordings = training.read_recordings(tables, load_config(config), like, fps, _progress) if tables else []
    header = {} if alert_threshold is None else {"alert_threshold": alert_threshold}
    if start is None:
        made = training.from_scratch(recordings, method, signals, **header)
    else:
        only = next((known for known in ROUTES if known == route), None)
        made = adapting.adapted(given, recordings, journals.values(), only, **header)
    save_model(out, made.model)
    subjects = len({walk.subject for walk in made.walks})
    of = "walks" if journals else f"of {len(recordings)} files"
    note(
        f"{out}: {made.model.name}, from {len(made.walks)} {of}"
        + f", of {subjects} subjects" * (not journals)
    )
    for name, part in networks(made.model).items() if start is None else ():
        if isinstance(part.reader, GradedReader):
            note(f"Scorer for the {name}: {part.reader.scorer.NAME}")
    result = comparison.compare(made)
    note(
        "\n".join(
            ["Beside the shipped model:", *result.lines, *(f"Warning: {each}" for each in made.warnings)]
        )
    )
    if result.worse:
        remedy = "check the labels" if start else "with few walks, use --from shipped"
        note(f"Warning: this model is worse than the shipped one ({'; '.join(result.worse)}); {remedy}")


def evaluate(
    labels: Tables,
    model: options.ModelFile = None,
    by_subject: Annotated[
        bool, typer.Option("--by-subject", help="Retrain, leaving each subject out.")
    ] = False,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"{_METHODS} Implies --by-subject.")
    ] = None,
    signals: Signals = None,
    config: options.ConfigFile = None,
    like: options.LikeSource = None,
    fps: options.Fps = None,
    as_json: options.Json = False,
) -> None:
    """Score the shipped model or a given one, or retrain leaving each subject out."""
    from gaitwatch.gait.verdicts.methods import DEFAULT_METHOD, load_model
    from gaitwatch.gait.verdicts.methods.catalogue import method_named
    from gaitwatch.nodes.contract.settings.file import load_config
    from gaitwatch.train import training

    retrain = bool(by_subject or method or signals)
    if model and retrain:
        raise InputError(
            f"{model}: is trained already; drop --model, or --by-subject, --method and --best-signals"
        )
    method = (method or DEFAULT_METHOD).lower()
    method_named(method)
    given = load_model(model) if model else None
    recordings = training.read_recordings(labels, load_config(config), like, fps, _progress)
    if retrain:
        report = training.score_by_subject(recordings, method, signals, _progress)
    else:
        report = training.score(recordings, given)
    print(json.dumps(report) if as_json else describe(report))


def describe(report: dict[str, Any]) -> str:
    title = (
        f"{report['method']}, leaving each subject out"
        if report["by_subject"]
        else report["model"] or "no model"
    )
    lines = [f"{title}: {report['walks']} labelled walks of {report['subjects']} subjects", ""]
    if confusion := report["confusion"]:
        lines.append(f"{'label / verdict':16}" + "".join(f"{v:>16}" for v in next(iter(confusion.values()))))
        lines += [
            f"{label:16}" + "".join(f"{n:16}" for n in row.values()) for label, row in confusion.items()
        ]
        lines.append("")
    for key, words in {
        "accuracy": "accuracy",
        "binary_accuracy": "normal or not",
        "sensitivity": "sensitivity",
        "specificity": "specificity",
        "alerts_on_abnormal": "alerts on abnormal",
        "alerts_on_normal": "alerts on normal",
        "undetermined": "undetermined",
    }.items():
        if report[key] is not None:
            interval = report.get(f"{key}_interval")
            within = "  (95% interval {:.1%} to {:.1%})".format(*interval) if interval else ""
            count = "  {} of {}".format(*report[f"{key}_count"]) if f"{key}_count" in report else ""
            lines.append(f"{words:20}{report[key]:7.1%}{count}{within}")
    if calibration := report["calibration"]:
        lines.append(f"{'calibration error':20}{calibration['expected_error']:7.1%}")
        lines.append(f"{'Brier score':20}{calibration['brier']:7.3f}")
    if report["unlabelled"]["walks"]:
        lines.append("{walks} walks have no label; {alerts} of them alerted".format(**report["unlabelled"]))
    return "\n".join(lines)
