"""The routes. docs/reference/api.md describes each."""

import base64
import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.answers import NoSuchWalk
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.messages import View
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import describe
from gaitwatch.site.console import walks
from gaitwatch.site.console.access import access_routes, session_of
from gaitwatch.site.console.changes import UNKNOWN_EDITOR, audit_users
from gaitwatch.site.console.controls import control_routes
from gaitwatch.site.console.guard import Guard
from gaitwatch.site.console.handling import handling_routes
from gaitwatch.site.console.logins import Logins
from gaitwatch.site.console.metrics import exposition
from gaitwatch.site.console.reports import report_routes
from gaitwatch.site.console.watch import Watch
from gaitwatch.site.listener import Monitor
from gaitwatch.site.reloading.reloader import Reloader
from gaitwatch.stream.topics import EVENT_KINDS

_STATIC = Path(__file__).parent / "static"
SCHEMA_FILE = Path(__file__).parents[2] / "walk.schema.json"


class Api:
    """The routes about the site as it is now."""

    def __init__(self, current: Callable[[], Config], monitor: Monitor, watch: Watch, live: bool) -> None:
        self._current, self._monitor, self._watch, self._live = current, monitor, watch, live

    @property
    def _trial(self) -> list[str]:
        config = self._current()
        return [source.name for source in config.sources if config.on_trial(source.name)]

    async def healthz(self, request: Request) -> Response:
        summary = self._monitor.health()
        body = {"ok": summary["ok"]} | ({"problems": summary["problems"]} if request.scope["caller"] else {})
        return JSONResponse(body, 200 if summary["ok"] else 503)

    async def metrics(self, _request: Request) -> Response:
        return Response(exposition(self._monitor.health()), media_type="text/plain; version=0.0.4")

    def health(self, _request: Request) -> Response:
        place: dict[str, Any] = {"journal": None, "seq": None}
        # It matters most when the journal is in trouble.
        with contextlib.suppress(InputError, *FAULTS), self._journal() as journal:
            place = {"journal": journal.id, "seq": journal.head()}
        return JSONResponse(self._monitor.health() | place | {"trial": self._trial})

    async def state(self, request: Request) -> Response:
        news = await self._watch.news(request.query_params.get("after"))
        own = {"trial": self._trial, "session": session_of(request), "changeable": self._live}
        return JSONResponse(self._monitor.health() | news | own)

    async def live(self, _request: Request) -> Response:
        self._monitor.look()
        views = {source: _view(view) for source, view in self._monitor.views.items()}
        return JSONResponse({"views": views, "walks": self._monitor.under_way})

    def source(self, request: Request) -> Response:
        from gaitwatch.site.console.advice import RECENT_WALKS, advise

        name = request.path_params["name"]
        source = next((each for each in self._current().sources if each.name == name), None)
        summary = self._monitor.summary
        if source is None or name not in summary["sources"]:
            raise HTTPException(404, "no such source")
        with self._journal() as journal:
            recent = walks.feed(journal, walks.WalkFilter(source=name, limit=RECENT_WALKS))
        health, finished = summary["sources"][name], [walk for walk in recent if walk["finished"]]
        lacks_pose = bool(health.get("view")) and not summary.get("pose")
        advice = advise(health, finished, lacks_pose, all_kept=self._current().journal.keep == "all")
        settings = source.model_dump(include={"name", "watch", "ignore", "threshold"})
        return JSONResponse(settings | {"advice": advice})

    def _journal(self) -> Journal:
        return Journal(self._current().journal_path, create=False)


def build_app(config: Config, monitor: Monitor, reloader: Reloader | None = None) -> Guard:
    def current() -> Config:
        return reloader.config if reloader else config

    watch, console, logins = Watch(config), config.console, None
    if console.users_file:
        logins = Logins(console.users_file, 3600 * console.session_hours, folder=config.state_dir)
        logins.users.on_change = lambda: audit_users(config, UNKNOWN_EDITOR)
        monitor.checks.append(logins.users.check)
    api = Api(current, monitor, watch, live=reloader is not None)
    routes = [
        *access_routes(config, logins),
        *handling_routes(config, watch),
        *report_routes(config, watch, current),
        *control_routes(reloader, watch),
        Route("/", lambda _: FileResponse(_STATIC / "index.html")),
        Route("/healthz", api.healthz),
        Route("/metrics", api.metrics),
        Route("/api/health", api.health),
        Route("/api/state", api.state),
        Route("/api/live", api.live),
        Route("/api/sources/{name}", api.source),
        Route("/api/schema", lambda _: FileResponse(SCHEMA_FILE)),
        Route("/api/schemas/{name}", _schema),
        Route("/api/openapi.json", _openapi),
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    refused = (HTTPException, ValidationError, InputError, ClientDisconnect, *FAULTS)
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(refused, _refusal))
    return Guard(app, console, logins)


def _openapi(_request: Request) -> Response:
    from gaitwatch.site.console.openapi import document

    return JSONResponse(document())


def _schema(request: Request) -> Response:
    names = [f"{kind}.schema.json" for kind in EVENT_KINDS]
    if (name := request.path_params["name"]) not in names:
        raise HTTPException(404, f"no such schema; there are {', '.join(names)}")
    return FileResponse(SCHEMA_FILE.with_name(name))


def _refusal(_request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, ValidationError):
        return JSONResponse({"error": describe(error, walks.WalkFilter)}, 400)
    status = 404 if isinstance(error, NoSuchWalk) else 409 if isinstance(error, InputError) else 503
    return JSONResponse({"error": str(error)}, status)


def _view(view: View) -> dict[str, Any]:
    images = {"mask": ("png", view.mask_png), "picture": ("jpeg", view.picture_jpeg)}
    return {"width": view.width, "height": view.height, "boxes": view.boxes, "bones": view.bones or []} | {
        name: None
        if data is None
        else f"data:image/{kind};base64,{base64.b64encode(data.tobytes()).decode()}"
        for name, (kind, data) in images.items()
    }
