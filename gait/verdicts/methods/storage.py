"""Models as JSON files, and the ones that ship in gait/models."""

import json
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Route
from gaitwatch.gait.files.tables import read_text
from gaitwatch.gait.verdicts.methods import legacy
from gaitwatch.gait.verdicts.methods.catalogue import method_named
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.gait.verdicts.methods.model import FORMAT, Header, Model

_SHIPPED = Path(__file__).parents[2] / "models"


def model_from_dict(stored: dict[str, Any]) -> Model:
    if not isinstance(stored, dict) or "format" not in stored:
        raise InputError("is not a gaitwatch model; make one with `gaitwatch train`")
    if stored["format"] != FORMAT:
        raise InputError(
            f"has model format {stored['format']}, not {FORMAT}; upgrade gaitwatch or train again"
        )
    try:
        header = Header.model_validate(stored)
        joints = model_from_dict(stored["joints"]) if "joints" in stored else None
        if joints and not stored["parameters"]:
            return FusedModel(None, joints)
        model = method_named(header.method).restore(header, stored["parameters"])
        return FusedModel(model, joints) if joints else model
    except (AttributeError, KeyError, IndexError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else " ".join(str(error).split())[:120]
        raise InputError(f"is a damaged model ({cause}); train it again") from error


def load_model(path: str | Path) -> Model:
    text = read_text(path)
    try:
        return model_from_dict(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is not a JSON model ({error}); make one with `gaitwatch train`") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save_model(path: str | Path, model: Model) -> None:
    """Replaces the file in one step, so that a reader never sees half a model."""
    draft = Path(f"{path}.part")
    try:
        draft.write_text(json.dumps(model.to_dict(), allow_nan=False) + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from error


def shipped_model(route: Route) -> Model:
    """A fresh copy, which may learn without touching any other."""
    return with_shipped_parts(deepcopy(_original(route)))


def with_shipped_parts(model: Model) -> Model:
    """A camera's model, with the shipped one for each modality that it was not trained on."""
    if model.route != "camera":
        return model
    outline, joints = (model.outline, model.joints) if isinstance(model, FusedModel) else (model, None)
    if joints is None:
        joints = deepcopy(_original("joints"))
        # A threshold that was chosen holds for every walk.
        if model.alert_threshold not in (_original("camera").alert_threshold, legacy.OUTLINE_THRESHOLD):
            joints.header = joints.header.model_copy(update={"alert_threshold": model.alert_threshold})
    return FusedModel(outline or deepcopy(_original("camera")), joints)


@cache
def _original(name: str) -> Model:
    return load_model(_SHIPPED / f"{name}.json")
