"""What a site has learnt. It is in the journal, so a label and its lesson are stored as one."""

import hashlib
import json
import uuid
from functools import cache
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Features, Gait, Route
from gaitwatch.gait.verdicts.methods import Model, completed, load_model, model_from_dict
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.contract.settings import Config, ModelSettings


@cache
def _base(settings: ModelSettings, route: Route) -> tuple[str, str]:
    """The configured model's fingerprint and content."""
    model, path = settings.load(route), getattr(settings, route)
    own = json.dumps((load_model(path) if path else model).to_dict(), sort_keys=True)
    return hashlib.sha256(own.encode()).hexdigest(), json.dumps(model.to_dict())


class Learning:
    """Each model that a site configures learns apart, so trying another loses nothing.

    A shipped model that has learnt is stored whole, and stays in use when a release ships a new one.
    """

    def __init__(self, journal: Journal, config: Config) -> None:
        self._journal = journal
        self._config = config

    def model(self, route: Route) -> Model:
        row = self._journal.db.execute(
            "SELECT model FROM learnt WHERE base = ?", (self._key(route),)
        ).fetchone()
        return completed(model_from_dict(json.loads(row[0] if row else _base(self._config.models, route)[1])))

    def summary(self, route: Route) -> dict[str, Any]:
        model = self.model(route)
        row = self._journal.db.execute(
            "SELECT walks FROM learnt WHERE base = ?", (self._key(route),)
        ).fetchone()
        return {"model": model.name, "walks_learnt": row[0] if row else 0, "tables": model.tables()}

    def revision(self) -> list[str]:
        """Differs whenever anything has been learnt or reset, by any process."""
        return [row[0] for row in self._journal.db.execute("SELECT revision FROM learnt ORDER BY base")]

    def confirm(self, walk_id: str, label: Gait, note: str | None = None, who: str | None = None) -> bool:
        """Stores an operator's label. True if the tables learnt from it: a repeat teaches nothing."""
        journal = self._journal
        with journal.transaction():
            record = journal.find("walk", walk_id)
            if record is None:
                why = (
                    "is still under way; try again"
                    if journal.find("alert", walk_id)
                    else "is not there; check the id"
                )
                raise InputError(f"{journal.path}: walk {walk_id!r} {why}")
            seq = record["seq"]
            (before,) = journal.db.execute("SELECT label FROM walks WHERE seq = ?", (seq,)).fetchone()
            journal.db.execute(
                "UPDATE walks SET label = ?, note = coalesce(?, note) WHERE seq = ?", (label, note, seq)
            )
            log_action(journal, who, "labelled", walk_id, label)
            slices = journal.details(seq).get("slices")
            return bool(slices and label != before and self._learn(record["route"], slices, label))

    def observe(self, route: Route, slices: list[Features]) -> None:
        """Learns, within the model's bounds, from a verdict that nobody confirmed."""
        with self._journal.transaction():
            self._learn(route, slices, None)

    def reset(self, route: Route) -> None:
        self._journal.db.execute("DELETE FROM learnt WHERE base = ?", (self._key(route),))

    def _learn(self, route: Route, slices: list[Features], label: Gait | None) -> bool:
        model = self.model(route)
        if not model.tables():
            return False
        model.learn(slices, label, self._config.learning.fading)
        self._journal.db.execute(
            "INSERT INTO learnt VALUES (?, ?, ?, 1, ?) ON CONFLICT (base)"
            " DO UPDATE SET revision = excluded.revision, walks = walks + 1, model = excluded.model",
            (self._key(route), route, uuid.uuid4().hex, json.dumps(model.to_dict())),
        )
        return True

    def _key(self, route: Route) -> str:
        chosen = getattr(self._config.models, route)
        return _base(self._config.models, route)[0] if chosen else f"shipped/{route}"
