"""Which models each source's own threshold was chosen for, since it does not hold for another."""

import json
from collections.abc import Collection
from typing import Any

from gaitwatch.gait.verdicts.learning.guard import Rule
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning.bases import names_in
from gaitwatch.nodes.contract.settings import Config

_LATEST_WALKS = 20
_MOST_NAMED = 5


def note_config(journal: Journal, config: Config) -> None:
    """Call as a site starts. One that is new here is taken to be for whatever judged the latest walks."""
    before = _stored(journal)
    rows: dict[str, dict[str, Any]] = {}
    for source in config.sources:
        rule = [config.threshold_of(source.name), config.alerts.limp_rate]
        if source.name in before and any(rule):
            old = before[source.name]
            rows[source.name] = old if old["rule"] == rule else {"rule": rule, "models": []}
        elif any(rule):
            query = "SELECT record FROM events WHERE kind = 'walk' AND source = ? ORDER BY seq DESC LIMIT ?"
            records = [
                json.loads(text) for (text,) in journal.db.execute(query, (source.name, _LATEST_WALKS))
            ]
            names = {name for record in records if not record["reason"] for name in names_in(record["model"])}
            rows[source.name] = {"rule": rule, "models": sorted(names)}
    if rows != before:
        with journal.transaction():
            journal.db.execute("DELETE FROM thresholds")
            for name, row in rows.items():
                journal.db.execute("INSERT INTO thresholds VALUES (?, ?)", (name, json.dumps(row)))


def note_walk(journal: Journal, source: str, signature: str) -> None:
    for (text,) in journal.db.execute("SELECT chosen FROM thresholds WHERE source = ?", (source,)).fetchall():
        if not names_in(signature) <= set(models := json.loads(text)["models"]):
            query = "UPDATE thresholds SET chosen = json_set(chosen, '$.models', json(?)) WHERE source = ?"
            journal.db.execute(query, (json.dumps(sorted({*models, *names_in(signature)})), source))


def rules(journal: Journal) -> tuple[Rule, ...]:
    """As the site last ran, so that a command without its config derives the same tables."""
    return tuple(sorted({tuple(row["rule"]) for row in _stored(journal).values()}, key=str))


def warnings(journal: Journal, in_use: Collection[str]) -> list[str]:
    stale = [source for source, row in _stored(journal).items() if set(row["models"]) - set(in_use)]
    named = ", ".join(stale[:_MOST_NAMED]) + f" and {len(stale) - _MOST_NAMED} more" * (
        len(stale) > _MOST_NAMED
    )
    return [
        f"{named}: the threshold or limp rate was chosen for an earlier model; choose it again with"
        " `gaitwatch calibrate`, or keep it with `gaitwatch learnt --keep-threshold`"
    ] * bool(stale)


def keep(journal: Journal, who: str | None) -> None:
    with journal.transaction():
        journal.db.execute("UPDATE thresholds SET chosen = json_set(chosen, '$.models', json('[]'))")
        log_action(journal, who, "thresholds kept")


def _stored(journal: Journal) -> dict[str, dict[str, list]]:
    return {source: json.loads(text) for source, text in journal.db.execute("SELECT * FROM thresholds")}
