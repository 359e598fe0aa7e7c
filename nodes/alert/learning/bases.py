"""The model that lessons are given to: the configured one, or one that was kept from an earlier release."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from gaitwatch.gait.evidence import Route
from gaitwatch.gait.verdicts.learning.readings import parts
from gaitwatch.gait.verdicts.methods import Model, load_model, model_from_dict, with_shipped_parts
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning.states import State
from gaitwatch.nodes.contract.settings import ModelSettings

_STATE_IN_NAME = re.compile(r"@\d+")


@dataclass(frozen=True)
class Base:
    key: str
    digest: str
    model: Model = field(compare=False)
    """Shared, so nothing may make it learn."""


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@cache
def configured(settings: ModelSettings, route: Route) -> Base:
    model, path = settings.load(route), getattr(settings, route)
    key = digest(load_model(path).to_dict()) if path else f"shipped/{route}"
    return Base(key, digest(model.to_dict()), model)


_kept: dict[str, Base] = {}


def base_of(journal: Journal, settings: ModelSettings, state: State) -> Base:
    """The configured model also stands in for a kept one that was lost to damage."""
    key = state.kept.key if state.kept else ""
    if key and key not in _kept:
        for (text,) in journal.db.execute("SELECT model FROM learnt WHERE base = ?", (key,)).fetchall():
            _kept[key] = Base(key, key, with_shipped_parts(model_from_dict(json.loads(text))))
    return _kept.get(key) or configured(settings, state.route)


def names_in(signature: str) -> set[str]:
    """The models that a record's `model` names, without their learnt state."""
    return set(_STATE_IN_NAME.sub("", signature).split("+"))


def names_of(model: Model) -> set[str]:
    return names_in("+".join(part.name for part in parts(model).values()))


def in_state(name: str, number: int) -> str:
    return f"{_STATE_IN_NAME.sub('', name)}@{number}"
