"""The routes by which a person logs in and out."""

import contextlib
from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console.logins import COOKIE, Logins
from gaitwatch.site.console.users import LONGEST_NAME

_PATIENCE_S = 2.0


class Login(BaseModel):
    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True)

    name: str = Field(max_length=LONGEST_NAME)
    password: str = Field(max_length=1024)


def session_of(request: Request) -> dict[str, Any]:
    caller = request.scope["caller"]
    return {
        "name": caller.name,
        "role": caller.role,
        "user": caller.is_user,
        "may_configure": caller.may_configure,
        "left_s": caller.left_s,
        "ending": caller.ending,
    }


def access_routes(config: Config, logins: Logins | None) -> list[Route]:
    settings = config.console

    def record(who: str, action: str, address: str) -> None:
        """An officer gets in even while the journal cannot be written."""
        with (
            contextlib.suppress(InputError, *FAULTS),
            Journal(config.journal_path, False, _PATIENCE_S) as journal,
        ):
            log_action(journal, who, action, detail=f"from {address}")

    async def log_in(request: Request) -> Response:
        if logins is None:
            raise HTTPException(404, "this console has no users; set console.users_file")
        given = Login.model_validate_json(await request.body())
        address = _address(request)
        try:
            session = await logins.log_in(given.name, given.password, address)
        except HTTPException as refusal:
            if refusal.status_code == 401:  # a name that is nobody's may be a password, typed in its place
                who = given.name if given.name in logins.users.now() else "(unknown name)"
                await run_in_threadpool(record, who, "failed to sign in", address)
            raise
        logins.log_out(request.cookies.get(COOKIE, ""))
        await run_in_threadpool(record, given.name, "signed in", address)
        secure = bool(settings.cert_file) or request.headers.get("origin", "").startswith("https:")
        response = JSONResponse({"name": given.name})
        lasts_s = round(3600 * settings.session_hours)
        response.set_cookie(COOKIE, session, lasts_s, secure=secure, httponly=True, samesite="strict")
        return response

    async def log_out(request: Request) -> Response:
        if logins:
            caller = logins.caller(session := request.cookies.get(COOKIE, ""))
            logins.log_out(session)
            if caller:
                await run_in_threadpool(record, caller.name, "signed out", _address(request))
        response = JSONResponse({})
        response.delete_cookie(COOKIE)
        return response

    async def session(request: Request) -> Response:
        return JSONResponse(session_of(request))

    return [
        Route("/api/login", log_in, methods=["POST"]),
        Route("/api/logout", log_out, methods=["POST"]),
        Route("/api/session", session),
    ]


def _address(request: Request) -> str:
    return request.client.host if request.client else ""
