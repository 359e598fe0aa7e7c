"""Every method by name. A new method is one module and one line here."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS, Route
from gaitwatch.gait.verdicts.methods import classifiers, graded, kozlow
from gaitwatch.gait.verdicts.methods.features import LabelledWalk
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.gait.verdicts.methods.model import Header, Model


@dataclass(frozen=True)
class Method:
    fit: Callable[[Header, list[LabelledWalk]], Model]
    restore: Callable[[Header, dict[str, Any]], Model]
    routes: tuple[Route, ...] = ("camera", "skeleton")


_WORTH_A_MODEL = 0.5  # a modality gets a model if it saw this share of the walks that the other saw
DEFAULT_METHOD = "dbn"
METHODS = {
    "dbn": Method(graded.fit, graded.restore),
    "kozlow": Method(kozlow.fit, kozlow.restore, ("skeleton",)),
    "okusa": Method(classifiers.fit, classifiers.restore, ("camera",)),
    "knn": Method(classifiers.fit, classifiers.restore),
    "svm": Method(classifiers.fit, classifiers.restore),
    "naive_bayes": Method(classifiers.fit, classifiers.restore),
    "lda": Method(classifiers.fit, classifiers.restore),
}


def method_named(name: str, route: Route | None = None) -> Method:
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    if route and route not in METHODS[name].routes:
        usable = ", ".join(other for other, method in METHODS.items() if route in method.routes)
        raise InputError(f"the method {name} is not for {route} input; choose from {usable}")
    return METHODS[name]


def train(walks: list[LabelledWalk], route: Route, method: str = DEFAULT_METHOD, **defaults: float) -> Model:
    """Fits a model to the walks and their mirror images.

    `defaults` may set the model's `limp_rate`, `alert_threshold` and `min_slices`.
    """
    walks = [walk for walk in walks if walk.slices]
    outlines, joints = ([walk.seen_by(joints) for walk in walks] for joints in (False, True))
    counts = [sum(bool(walk.slices) for walk in seen) for seen in (outlines, joints)]
    if method == "okusa" or counts[1] <= counts[0] * _WORTH_A_MODEL:
        return _fit(outlines, route, method, defaults)
    outline = _fit(outlines, route, method, defaults) if counts[0] > counts[1] * _WORTH_A_MODEL else None
    return FusedModel(outline, _fit(joints, route, method, defaults))


def _fit(walks: list[LabelledWalk], route: Route, method: str, defaults: dict[str, float]) -> Model:
    chosen = method_named(method, route)
    walks = [walk for walk in walks if walk.slices]
    labels = {label for walk in walks for label in (walk.label, walk.mirrored().label)}
    if "normal" not in labels or len(labels) < 2:
        found = ", ".join(sorted({walk.label for walk in walks})) or "none"
        raise InputError(f"training needs normal and abnormal walks, but found {found}; add labelled walks")
    fields = {"name": method, "route": route, "method": method, "gaits": [g for g in GAITS if g in labels]}
    try:
        header = Header.model_validate(fields | defaults)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(f"{problem['loc'][0]} is {problem['input']}; {problem['msg'].lower()}") from None
    return name_by_digest(chosen.fit(header, walks))


def name_by_digest(model: Model) -> Model:
    """Names a new model by a digest of its content, so that a walk record says exactly what judged it."""
    content = json.dumps(model.to_dict() | {"name": None})
    name = f"{model.route}-{model.header.method}-{hashlib.sha256(content.encode()).hexdigest()[:8]}"
    model.header = model.header.model_copy(update={"name": name})
    return model
