"""The routes by which an officer deals with alerts, and a site sets their rate."""

import time

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gaitwatch.nodes.alert.actions import actions, log_action
from gaitwatch.nodes.alert.erasure import erase
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import walks

_WAITS_S = 3600.0
_ACTIONS_SHOWN = 1000


def handling_routes(config: Config) -> list[Route]:
    def opened() -> Journal:
        return Journal(config.journal_path, create=False)

    def known(journal: Journal, request: Request) -> str:
        walk_id = request.path_params["id"]
        if not (journal.find("walk", walk_id) or journal.find("alert", walk_id)):
            raise HTTPException(404, "no such walk")
        return walk_id

    def waiting(_request: Request) -> Response:
        with opened() as journal:
            return JSONResponse({"waiting": walks.waiting(journal, time.time() - _WAITS_S)})

    def acknowledge(request: Request) -> Response:
        with opened() as journal, journal.transaction():
            walk_id = known(journal, request)
            log_action(journal, request.scope["caller"].name, "acknowledged", walk_id)
        return JSONResponse({"id": walk_id})

    def erase_walk(request: Request) -> Response:
        with opened() as journal:
            walk_id = known(journal, request)
            recordings = erase(journal, config, walk_id, request.scope["caller"].name)
        return JSONResponse({"id": walk_id, "recordings": len(recordings)})

    def snapshot(request: Request) -> Response:
        with opened() as journal:
            path = Snapshots(config).find(known(journal, request))
        try:
            if path:
                return Response(path.read_bytes(), media_type="image/jpeg")
        except FileNotFoundError:  # its time has just run out
            pass
        raise HTTPException(404, "this walk has no snapshot")

    def audit(_request: Request) -> Response:
        with opened() as journal:
            return JSONResponse({"actions": actions(journal, limit=_ACTIONS_SHOWN)})

    def calibration(request: Request) -> Response:
        from gaitwatch.site.calibration import Budget, calibrate

        budget = Budget.model_validate({key: value for key, value in request.query_params.items() if value})
        with opened() as journal:
            return JSONResponse(calibrate(journal, config, budget))

    return [
        Route("/api/alerts", waiting),
        Route("/api/walks/{id}/acknowledge", acknowledge, methods=["POST"]),
        Route("/api/walks/{id}/erase", erase_walk, methods=["POST"]),
        Route("/api/walks/{id}/snapshot", snapshot),
        Route("/api/actions", audit),
        Route("/api/calibration", calibration),
    ]
