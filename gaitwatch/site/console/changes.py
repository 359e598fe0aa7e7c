"""Puts changes to the config, the models and the users on the record, whoever made them and however."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console.users import read_users

UNKNOWN_EDITOR = "(found in the file)"
_MARK = "#"
_MARK_DIGITS = 4
"""Enough to notice that a text has changed, and too few to check a guess at a password."""
_MOST_LISTED = 40

Facts = dict[str, str]


def audit_settings(journal: Journal, config: Config) -> None:
    """Call as a site starts."""
    models = {route: config.models.load(route) for route in ROUTES}
    names: Facts = {route: f"{model.name} ({_mark(model.to_dict())})" for route, model in models.items()}
    with contextlib.suppress(*FAULTS):  # a full disk must not keep the site from starting
        _compare(journal, "config", dict(_flattened("", config.model_dump(mode="json"))), None)
        _compare(journal, "model", names, None)


def audit_users(config: Config, who: str | None) -> None:
    """What cannot be recorded now is found when the site next looks at the file."""
    assert config.console.users_file
    with contextlib.suppress(InputError, *FAULTS), Journal(config.journal_path, create=False) as journal:
        _compare(journal, "users", _user_facts(config.console.users_file), who)


def _user_facts(path: Path) -> Facts:
    facts: Facts = {}
    for name, user in read_users(path).items():
        facts |= {name: user.role, f"{name}'s password": _mark(user.hash)}
    return facts


def _compare(journal: Journal, subject: str, facts: Facts, who: str | None) -> None:
    with journal.transaction():
        row = journal.db.execute("SELECT facts FROM audited WHERE subject = ?", (subject,)).fetchone()
        before = json.loads(row[0]) if row else {}
        if facts == before:
            return
        changes = [
            _in_words(key, before.get(key), facts.get(key))
            for key in before | facts
            if before.get(key) != facts.get(key)
        ]
        more = [f"and {len(changes) - _MOST_LISTED} more"] * (len(changes) > _MOST_LISTED)
        detail = "; ".join(changes[:_MOST_LISTED] + more) if row or subject != "config" else "first start"
        log_action(journal, who, f"{subject} changed", detail=detail)
        journal.db.execute("INSERT OR REPLACE INTO audited VALUES (?, ?)", (subject, json.dumps(facts)))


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
        yield key, json.dumps(value) if isinstance(value, int | float) else _mark(value)


def _mark(value: Any) -> str:
    return _MARK + hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:_MARK_DIGITS]
