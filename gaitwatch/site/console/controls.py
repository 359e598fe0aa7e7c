"""The routes that change the site while it runs: pauses, zones, thresholds and reloads."""

import json
from collections.abc import Awaitable, Callable
from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gaitwatch.gait.camera import Polygon
from gaitwatch.site.audit import audit_action
from gaitwatch.site.console.handling import Body
from gaitwatch.site.console.watch import Watch
from gaitwatch.site.pausing import LONGEST_REASON, set_pause
from gaitwatch.site.reloading.reloader import Reloader


class Nothing(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Resume(Nothing):
    sources: list[str] | None = Field(None, min_length=1, description="Left out, the whole site.")


class Pause(Resume):
    reason: str = Field("", max_length=LONGEST_REASON)


class SourceChange(Nothing):
    """A key that is left out stays as it is. An empty list, or null, removes it."""

    watch: list[Polygon] | None = None
    ignore: list[Polygon] | None = None
    threshold: float | None = Field(None, gt=0, lt=1)
    trial: bool | None = None


class SourceChanges(Nothing):
    sources: dict[str, SourceChange] = Field(min_length=1)


def control_routes(reloader: Reloader | None, watch: Watch) -> list[Route]:
    def posted(
        body: type[Body], act: Callable[[Reloader, str, Body], dict[str, Any]]
    ) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            given = body.model_validate_json(await request.body() or "{}")
            if reloader is None:
                raise HTTPException(409, "only a site from `gaitwatch run` can be changed")
            known = {source.name for source in reloader.config.sources}
            if unknown := [name for name in getattr(given, "sources", None) or () if name not in known]:
                raise HTTPException(404, f"there is no source called {unknown[0]}")
            try:
                return JSONResponse(
                    await run_in_threadpool(act, reloader, request.scope["caller"].name, given)
                )
            finally:
                watch.touch()

        return endpoint

    return [
        Route("/api/pause", posted(Pause, _set_pause), methods=["POST"]),
        Route("/api/resume", posted(Resume, _set_pause), methods=["POST"]),
        Route("/api/config/sources", posted(SourceChanges, _change_sources), methods=["POST"]),
        Route("/api/config/reload", posted(Nothing, lambda site, who, _: site.reload(who)), methods=["POST"]),
    ]


def _set_pause(reloader: Reloader, who: str, given: Resume) -> dict[str, Any]:
    config, reason = reloader.config, given.reason if isinstance(given, Pause) else None
    pauses = set_pause(config, given.sources or [], reason, who)
    return {"paused": [source.name for source in config.sources if pauses.of(source.name) is not None]}


def _change_sources(reloader: Reloader, who: str, given: SourceChanges) -> dict[str, Any]:
    asked = given.model_dump(mode="json", exclude_unset=True)["sources"]
    changes = {
        name: {key: None if value == [] else value for key, value in values.items()}
        for name, values in asked.items()
    }
    outcome = reloader.edit(changes, who)
    if outcome["applied"]:
        audit_action(reloader.config, who, "applied settings", json.dumps(asked))
    return outcome
