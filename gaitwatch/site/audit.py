"""Puts changes to the config and the models on the record, whoever made them and however."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.settings import Config

_MARK = "#"
_MARK_DIGITS = 4
"""Enough to notice that a text has changed, and too few to check a guess at a password."""
_MOST_LISTED = 40

Facts = dict[str, str]


def audit_settings(journal: Journal, config: Config) -> None:
    """Call as a site starts."""
    models = {route: config.models.load(route) for route in ROUTES}
    names: Facts = {route: f"{model.name} ({mark(model.to_dict())})" for route, model in models.items()}
    with contextlib.suppress(*FAULTS):  # a full disk must not keep the site from starting
        audit_config(journal, config, None)
        record_changes(journal, "model", names, None)


def audit_config(journal: Journal, config: Config, who: str | None) -> None:
    record_changes(journal, "config", dict(_flattened("", config.model_dump(mode="json"))), who)


def audit_action(config: Config, who: str | None, action: str, detail: str) -> None:
    """Left out while the journal cannot be written, which health reports."""
    with contextlib.suppress(InputError, *FAULTS), Journal(config.journal_path, create=False) as journal:
        log_action(journal, who, action, detail=detail)


def record_changes(journal: Journal, subject: str, facts: Facts, who: str | None) -> None:
    with journal.transaction():
        row = journal.db.execute("SELECT facts FROM audited WHERE subject = ?", (subject,)).fetchone()
        before = json.loads(row[0]) if row else {}
        if facts == before:
            return
        changes = list(dict.fromkeys(_changes(before, facts)))
        more = [f"and {len(changes) - _MOST_LISTED} more"] * (len(changes) > _MOST_LISTED)
        detail = "; ".join(changes[:_MOST_LISTED] + more) if row or subject != "config" else "first start"
        log_action(journal, who, f"{subject} changed", detail=detail)
        journal.db.execute("INSERT OR REPLACE INTO audited VALUES (?, ?)", (subject, json.dumps(facts)))


def _changes(before: Facts, after: Facts) -> Iterator[str]:
    """A source that has come or gone is one change, and not one for each of its keys."""
    for key in before | after:
        source = ".".join(key.split(".")[:2])
        had, has = (f"{source}.name" in facts for facts in (before, after))
        if key.startswith("sources.") and had != has:
            yield f"{source} {'added' if has else 'removed'}"
        elif before.get(key) != after.get(key):
            yield _in_words(key, before.get(key), after.get(key))


def _in_words(key: str, old: str | None, new: str | None) -> str:
    if new is None:
        return f"{key} removed"
    if new.startswith(_MARK):
        return f"{key} {'changed' if old else 'set'}"
    return f"{key}: {old} to {new}" if old else f"{key}: {new}"


def _flattened(key: str, value: Any) -> Iterator[tuple[str, str]]:
    """Numbers and switches as they are. Any text could be a secret, so it is only marked."""
    if isinstance(value, list) and all(isinstance(each, dict) for each in value):
        value = {each.get("name", place): each for place, each in enumerate(value)}
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _flattened(f"{key}.{name}".lstrip("."), each)
    elif value is not None:
        yield key, json.dumps(value) if isinstance(value, int | float) else mark(value)


def mark(value: Any) -> str:
    return _MARK + hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:_MARK_DIGITS]
