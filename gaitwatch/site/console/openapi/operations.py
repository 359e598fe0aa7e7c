"""Every route, with what it takes and gives. A new route needs a line here, or a test fails."""

from dataclasses import dataclass, field, replace

from pydantic import BaseModel

from gaitwatch.site.calibration import Budget
from gaitwatch.site.console import access, controls, handling, reports
from gaitwatch.site.console.openapi import journal_answers as journal
from gaitwatch.site.console.openapi import site_answers as site
from gaitwatch.site.console.users import Role
from gaitwatch.site.console.walks import WalkFilter


@dataclass(frozen=True)
class Operation:
    name: str
    path: str
    summary: str
    answer: type[BaseModel] | str
    """A model, or a media type."""
    body: type[BaseModel] | None = None
    """With one it is a POST."""
    query: tuple[type[BaseModel], ...] = ()
    role: Role | None = "viewer"
    """The least that may call it. With None, anyone may."""
    refusals: tuple[int, ...] = ()
    """Beyond those that follow from the role, the body and the query."""
    outcomes: dict[int, str] = field(default_factory=dict)
    """Other statuses than 200 that bring the same answer."""

    @property
    def method(self) -> str:
        return "post" if self.body else "get"


class Zone(journal.Described):
    zone: str | None = None
    """A time zone, such as Asia/Tokyo. By default, the site's."""


class After(journal.Described):
    after: str | None = None
    """A revision. The answer waits up to a second for that to change."""


_JSON = "application/json"
_JOURNAL = (409, 503)
_WALK = (404, *_JOURNAL)


def _read(
    name: str,
    path: str,
    summary: str,
    answer: type[BaseModel] | str,
    *query: type[BaseModel],
    role: Role = "viewer",
) -> Operation:
    """From the journal."""
    return Operation(name, path, summary, answer, None, query, role, _WALK if "{" in path else _JOURNAL)


def _act(
    name: str,
    path: str,
    summary: str,
    body: type[BaseModel],
    answer: type[BaseModel],
    role: Role = "operator",
) -> Operation:
    return Operation(name, path, summary, answer, body, (), role, _WALK)


OPERATIONS = [
    Operation("page", "/", "The console's page", "text/html", role=None),
    Operation(
        "liveness", "/healthz", "Whether all works", site.Liveness, role=None, outcomes={503: "It does not"}
    ),
    Operation("metrics", "/metrics", "Health, for Prometheus", "text/plain"),
    Operation("health", "/api/health", "The state of every source, node and sink", site.Health),
    Operation("state", "/api/state", "All that a page must keep up with", site.State, query=(After,)),
    Operation("live", "/api/live", "Views, drawn for 2 s after each call, and walks under way", site.Live),
    Operation("session", "/api/session", "Who the caller is", site.Session),
    Operation(
        "log_in",
        "/api/login",
        "Sets the cookie",
        site.LoggedIn,
        access.Login,
        role=None,
        refusals=(401, 404, 429, 503),
    ),
    Operation("log_out", "/api/logout", "Ends the login", controls.Nothing, controls.Nothing, role=None),
    Operation("openapi", "/api/openapi.json", "This document", _JSON),
    Operation("record_schema", "/api/schema", "The walk record's JSON Schema", _JSON),
    Operation("event_schema", "/api/schemas/{name}", "Such as alert.schema.json", _JSON, refusals=(404,)),
    _read("source", "/api/sources/{name}", "A source's zones and threshold, and advice", site.Source),
    _read("alerts", "/api/alerts", "The alerts that wait for an answer", journal.Waiting),
    _read("walks", "/api/walks", "The walks that match, newest first", journal.Walks, WalkFilter),
    _read("export", "/api/walks.csv", "All walks that match", "text/csv", WalkFilter, Zone, role="operator"),
    _read("walk", "/api/walks/{id}", "One walk, with its details", journal.WholeWalk),
    _read("snapshot", "/api/walks/{id}/snapshot", "The picture of its alert", "image/jpeg"),
    _read(
        "actions", "/api/actions", "The audit, newest first", journal.Actions, reports.Page, role="operator"
    ),
    _read("calibration", "/api/calibration", "How often each threshold alerts", journal.Calibration, Budget),
    _read("learning", "/api/learning", "What the site has learnt", journal.Learning, Zone),
    _act(
        "acknowledge",
        "/api/walks/{id}/acknowledge",
        "Closes an alert, and teaches nothing",
        handling.Answer,
        journal.Acknowledged,
    ),
    _act("label", "/api/walks/{id}/feedback", "Labels a walk", handling.Feedback, journal.Labelled),
    _act("note", "/api/walks/{id}/note", "Writes a walk's note", handling.Note, journal.Noted),
    replace(
        _act("erase", "/api/walks/{id}/erase", "Erases a walk", handling.Answer, journal.Erased),
        outcomes={202: "It is gone from every page, but not yet wiped from the files"},
    ),
    _act("roll_back", "/api/learning/rollback", "Goes back to a state", reports.Rollback, reports.Rollback),
    _act("upgrade", "/api/learning/upgrade", "Leaves an old model", reports.Upgrade, reports.Upgrade),
    _act("pause", "/api/pause", "Closes some sources, or all", controls.Pause, site.Paused),
    _act("resume", "/api/resume", "Opens them again", controls.Resume, site.Paused),
    _act(
        "configure_sources",
        "/api/config/sources",
        "Writes settings into the config, and applies them",
        controls.SourceChanges,
        site.Reloaded,
        "admin",
    ),
    _act("reload", "/api/config/reload", "Applies the config", controls.Nothing, site.Reloaded, "admin"),
]
