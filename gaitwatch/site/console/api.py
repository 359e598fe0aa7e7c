"""The routes. docs/reference/api.md describes each."""

import base64
import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES, Gait
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.contract.messages import View
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import describe
from gaitwatch.site.console import walks
from gaitwatch.site.console.access import access_routes
from gaitwatch.site.console.guard import Guard
from gaitwatch.site.console.handling import handling_routes
from gaitwatch.site.console.logins import Logins
from gaitwatch.site.console.metrics import exposition
from gaitwatch.site.listener import Monitor

_STATIC = Path(__file__).parent / "static"
SCHEMA_FILE = Path(__file__).parents[2] / "walk.schema.json"


class Feedback(BaseModel):
    model_config = ConfigDict(extra="forbid")

    label: Gait
    note: str | None = Field(None, max_length=1000)


class Api:
    def __init__(self, config: Config, monitor: Monitor) -> None:
        self._config = config
        self._monitor = monitor

    async def healthz(self, request: Request) -> Response:
        summary = self._monitor.summary
        body = {"ok": summary["ok"]} | ({"problems": summary["problems"]} if request.scope["caller"] else {})
        return JSONResponse(body, 200 if summary["ok"] else 503)

    async def metrics(self, _request: Request) -> Response:
        return Response(exposition(self._monitor.summary), media_type="text/plain; version=0.0.4")

    def health(self, _request: Request) -> Response:
        place: dict[str, Any] = {"journal": None, "seq": None}
        # It matters most when the journal is in trouble.
        with contextlib.suppress(InputError, sqlite3.Error), self._journal() as journal:
            place = {"journal": journal.id, "seq": journal.head()}
        trial = [source.name for source in self._config.sources if self._config.on_trial(source.name)]
        return JSONResponse(self._monitor.summary | place | {"trial": trial})

    async def live(self, _request: Request) -> Response:
        self._monitor.look()
        views = {source: _view(view) for source, view in self._monitor.views.items()}
        return JSONResponse({"views": views, "walks": self._monitor.under_way})

    def feed(self, request: Request) -> Response:
        with self._journal() as journal:
            return JSONResponse({"walks": walks.feed(journal, _filter(request))})

    def export(self, request: Request) -> Response:
        wanted = _filter(request)
        with self._journal() as journal:
            asked = wanted.model_dump_json(by_alias=True, exclude_none=True, exclude={"limit"})
            log_action(journal, request.scope["caller"].name, "exported", detail=f"walks matching {asked}")

        def rows() -> Iterator[str]:
            with self._journal() as journal:
                yield from walks.export(journal, wanted)

        headers = {"content-disposition": 'attachment; filename="walks.csv"'}
        return StreamingResponse(rows(), headers=headers, media_type="text/csv")

    def walk(self, request: Request) -> Response:
        with self._journal() as journal:
            walk = _found(walks.whole_walk(journal, request.path_params["id"]), "walk")
        return JSONResponse(walk | {"snapshot": bool(Snapshots(self._config).find(walk["id"]))})

    async def feedback(self, request: Request) -> Response:
        given, walk_id = Feedback.model_validate_json(await request.body()), request.path_params["id"]

        def confirm() -> bool:
            with self._journal() as journal:
                _found(walks.whole_walk(journal, walk_id), "walk")
                who = request.scope["caller"].name
                return Learning(journal, self._config).confirm(walk_id, given.label, given.note, who)

        return JSONResponse({"id": walk_id, "label": given.label, "learnt": await run_in_threadpool(confirm)})

    def source(self, request: Request) -> Response:
        from gaitwatch.site.console.advice import RECENT_WALKS, advise

        name = request.path_params["name"]
        source = _found(next((s for s in self._config.sources if s.name == name), None), "source")
        with self._journal() as journal:
            recent = walks.feed(journal, walks.WalkFilter(source=name, limit=RECENT_WALKS))
        summary = self._monitor.summary
        health, finished = summary["sources"][name], [walk for walk in recent if walk["finished"]]
        advice = advise(health, finished, lacks_pose=bool(health.get("view")) and not summary.get("pose"))
        return JSONResponse({"name": name, "watch": source.watch, "ignore": source.ignore, "advice": advice})

    def learning(self, _request: Request) -> Response:
        with self._journal() as journal:
            routes = {route: Learning(journal, self._config).summary(route) for route in ROUTES}
            totals = {"agreement": walks.agreement(journal), "alert_rate": walks.alert_rate(journal)}
        return JSONResponse({"routes": routes, **totals})

    def _journal(self) -> Journal:
        return Journal(self._config.journal_path, create=False)


def build_app(config: Config, monitor: Monitor) -> Guard:
    api, console = Api(config, monitor), config.console
    logins = Logins(console.users_file, 3600 * console.session_hours) if console.users_file else None
    routes = [
        *access_routes(console, logins),
        *handling_routes(config),
        Route("/", lambda _: FileResponse(_STATIC / "index.html")),
        Route("/healthz", api.healthz),
        Route("/metrics", api.metrics),
        Route("/api/health", api.health),
        Route("/api/live", api.live),
        Route("/api/walks", api.feed),
        Route("/api/walks.csv", api.export),
        Route("/api/walks/{id}", api.walk),
        Route("/api/walks/{id}/feedback", api.feedback, methods=["POST"]),
        Route("/api/sources/{name}", api.source),
        Route("/api/learning", api.learning),
        Route("/api/schema", lambda _: FileResponse(SCHEMA_FILE)),
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    handlers = dict.fromkeys((HTTPException, ValidationError, InputError, sqlite3.Error), _refusal)
    return Guard(Starlette(routes=routes, exception_handlers=handlers), console, logins)


def _refusal(_request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, ValidationError):
        return JSONResponse({"error": describe(error, walks.WalkFilter)}, 400)
    return JSONResponse({"error": str(error)}, 409 if isinstance(error, InputError) else 503)


def _filter(request: Request) -> walks.WalkFilter:
    return walks.WalkFilter.model_validate(
        {key: value for key, value in request.query_params.items() if value}
    )


def _found(thing: Any, what: str) -> Any:
    if thing is None:
        raise HTTPException(404, f"no such {what}")
    return thing


def _view(view: View) -> dict[str, Any]:
    images = {"mask": ("png", view.mask_png), "picture": ("jpeg", view.picture_jpeg)}
    return {"width": view.width, "height": view.height, "boxes": view.boxes, "bones": view.bones or []} | {
        name: None
        if data is None
        else f"data:image/{kind};base64,{base64.b64encode(data.tobytes()).decode()}"
        for name, (kind, data) in images.items()
    }
