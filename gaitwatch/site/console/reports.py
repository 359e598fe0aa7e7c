"""The routes that list, add up and export what the journal holds, and those that steer its learning."""

from collections.abc import Callable, Iterator
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from gaitwatch.gait import evidence
from gaitwatch.gait.evidence import ROUTES
from gaitwatch.nodes.alert import chores, counts
from gaitwatch.nodes.alert.actions import actions, log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import rates, walks
from gaitwatch.site.console.export import export
from gaitwatch.site.console.handling import acting
from gaitwatch.site.console.watch import Watch

_ACTIONS_SHOWN = 1000


class Page(BaseModel):
    before: int | None = Field(None, ge=0, lt=2**63)


class Rollback(BaseModel, extra="forbid"):
    state: int


class Upgrade(BaseModel, extra="forbid"):
    route: evidence.Route
    stay: bool = False


def report_routes(config: Config, watch: Watch, current: Callable[[], Config]) -> list[Route]:
    def opened() -> Journal:
        return Journal(config.journal_path, create=False)

    def waiting(_request: Request) -> Response:
        with opened() as journal:
            return JSONResponse(walks.waiting(journal))

    def feed(request: Request) -> Response:
        wanted = walks.WalkFilter.model_validate(_query(request))
        with opened() as journal:
            total = walks.count(journal, wanted)
            found = walks.feed(journal, wanted) if total else []
            counted = counts.by_reason(journal.db, wanted.source, *wanted.span_s)
            return JSONResponse(
                {"walks": found, "total": total, "counted": counted, "sources": walks.sources(journal)}
            )

    def download(request: Request) -> Response:
        wanted, zone = walks.WalkFilter.model_validate(_query(request, but="zone")), _zone(request)
        with opened() as journal:
            if chores.due(journal.db, chores.SUMMARISE):
                raise HTTPException(503, "the journal is being indexed; try again in a few minutes")
            asked = wanted.model_dump_json(by_alias=True, exclude_none=True, exclude={"limit"})
            log_action(journal, request.scope["caller"].name, "exported", detail=f"walks matching {asked}")

        def rows() -> Iterator[str]:
            with opened() as journal:
                yield from export(journal, wanted, zone)

        headers = {"content-disposition": 'attachment; filename="walks.csv"'}
        return StreamingResponse(rows(), headers=headers, media_type="text/csv")

    def audit(request: Request) -> Response:
        before = Page.model_validate(_query(request)).before
        with opened() as journal:
            return JSONResponse({"actions": actions(journal, limit=_ACTIONS_SHOWN, before=before)})

    def calibration(request: Request) -> Response:
        from gaitwatch.site.calibration import Budget, calibrate

        budget = Budget.model_validate(_query(request))
        with opened() as journal:
            return JSONResponse(calibrate(journal, current(), budget))

    def learning(request: Request) -> Response:
        with opened() as journal:
            learnt = Learning(journal, config)
            return JSONResponse(
                {
                    "routes": {route: learnt.summary(route) for route in ROUTES},
                    "history": learnt.history(),
                    "agreement": rates.agreement(journal),
                    "alert_rate": rates.alert_rate(journal, _zone(request)),
                }
            )

    def roll_back(journal: Journal, who: str, given: Rollback) -> dict[str, Any]:
        Learning(journal, config).roll_back(given.state, who)
        return given.model_dump()

    def upgrade(journal: Journal, who: str, given: Upgrade) -> dict[str, Any]:
        Learning(journal, config).upgrade(given.route, who, given.stay)
        return given.model_dump()

    return [
        Route("/api/alerts", waiting),
        Route("/api/walks", feed),
        Route("/api/walks.csv", download),
        Route("/api/actions", audit),
        Route("/api/calibration", calibration),
        Route("/api/learning", learning),
        Route("/api/learning/rollback", acting(config, watch, Rollback, roll_back), methods=["POST"]),
        Route("/api/learning/upgrade", acting(config, watch, Upgrade, upgrade), methods=["POST"]),
    ]


def _query(request: Request, but: str = "") -> dict[str, Any]:
    return {key: value for key, value in request.query_params.items() if value and key != but}


def _zone(request: Request) -> ZoneInfo | None:
    """None is this machine's own."""
    name = request.query_params.get("zone")
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise HTTPException(400, f"zone: {name!r} is unknown; give a name such as Asia/Tokyo") from None
