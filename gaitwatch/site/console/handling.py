"""The routes by which an officer looks at a walk, answers it or erases it."""

import contextlib
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gaitwatch.gait.evidence import Gait
from gaitwatch.nodes.alert import answers
from gaitwatch.nodes.alert.actions import log_view
from gaitwatch.nodes.alert.erasure import erase, wait_for_wipe
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import walks
from gaitwatch.site.console.watch import Watch

_LONGEST_NOTE = 1000
_VIEW_PATIENCE_S = 1.0
"""For the journal to take the record of a view. An alert's picture is shown even if it cannot."""


class Answer(BaseModel):
    seen: int | None = None
    """The number of the answer that the caller saw, or 0 for none. Left out, any answer is overruled."""


class Feedback(Answer):
    model_config = ConfigDict(extra="forbid")

    label: Gait | None
    note: str | None = Field(None, max_length=_LONGEST_NOTE)


class Note(BaseModel):
    model_config = ConfigDict(extra="forbid")

    note: str = Field(max_length=_LONGEST_NOTE)
    was: str | None = None


Body = TypeVar("Body", bound=BaseModel)


def acting(
    config: Config, watch: Watch, body: type[Body], act: Callable[..., dict[str, Any]]
) -> Callable[[Request], Awaitable[Response]]:
    """A POST's endpoint. `act` takes the journal, the caller's name, the body, and the path's parameters."""

    async def endpoint(request: Request) -> Response:
        given = body.model_validate_json(await request.body() or "{}")

        def run() -> dict[str, Any]:
            with Journal(config.journal_path, create=False) as journal:
                return act(journal, request.scope["caller"].name, given, *request.path_params.values())

        try:
            result = await run_in_threadpool(run)
        finally:
            watch.touch()
        return JSONResponse(result, 202 if result.get("wiped") is False else 200)

    return endpoint


def handling_routes(config: Config, watch: Watch) -> list[Route]:
    def walk(request: Request) -> Response:
        with Journal(config.journal_path, create=False, patience_s=_VIEW_PATIENCE_S) as journal:
            found = walks.whole_walk(journal, request.path_params["id"])
            log_view(journal, request.scope["caller"].name, "viewed", found["id"])
        return JSONResponse(found | {"snapshot": bool(Snapshots(config).find(found["id"]))})

    def snapshot(request: Request) -> Response:
        with Journal(config.journal_path, create=False, patience_s=_VIEW_PATIENCE_S) as journal:
            walk_id = answers.latest_record(journal, request.path_params["id"])["id"]
            with contextlib.suppress(FileNotFoundError):  # its time has just run out
                if path := Snapshots(config).find(walk_id):
                    jpeg = path.read_bytes()
                    log_view(journal, request.scope["caller"].name, "viewed snapshot", walk_id)
                    return Response(jpeg, media_type="image/jpeg")
        raise HTTPException(404, "this walk has no snapshot")

    def acknowledge(journal: Journal, who: str, given: Answer, walk_id: str) -> dict[str, Any]:
        answers.acknowledge(journal, walk_id, who, given.seen)
        return {"id": walk_id}

    def feedback(journal: Journal, who: str, given: Feedback, walk_id: str) -> dict[str, Any]:
        with journal.transaction():
            learnt = answers.label(journal, config, walk_id, given.label, who, given.seen)
            if given.note is not None:
                answers.write_note(journal, walk_id, given.note, who)
        return {"id": walk_id, "label": given.label, "learnt": learnt}

    def note(journal: Journal, who: str, given: Note, walk_id: str) -> dict[str, Any]:
        answers.write_note(journal, walk_id, given.note, who, given.was)
        return {"id": walk_id, "note": given.note}

    def erase_walk(journal: Journal, who: str, _given: Answer, walk_id: str) -> dict[str, Any]:
        answers.latest_record(journal, walk_id)
        recordings = erase(journal, config, walk_id, who)
        return {"id": walk_id, "recordings": len(recordings), "wiped": wait_for_wipe(journal)}

    return [
        Route("/api/walks/{id}", walk),
        Route("/api/walks/{id}/snapshot", snapshot),
        Route("/api/walks/{id}/acknowledge", acting(config, watch, Answer, acknowledge), methods=["POST"]),
        Route("/api/walks/{id}/feedback", acting(config, watch, Feedback, feedback), methods=["POST"]),
        Route("/api/walks/{id}/note", acting(config, watch, Note, note), methods=["POST"]),
        Route("/api/walks/{id}/erase", acting(config, watch, Answer, erase_walk), methods=["POST"]),
    ]
