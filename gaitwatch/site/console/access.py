"""The routes by which a person logs in and out."""

from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gaitwatch.nodes.contract.settings import ConsoleSettings
from gaitwatch.site.console.logins import COOKIE, Logins
from gaitwatch.site.console.users import LONGEST_NAME


class _Login(BaseModel):
    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True)

    name: str = Field(max_length=LONGEST_NAME)
    password: str = Field(max_length=1024)


def access_routes(settings: ConsoleSettings, logins: Logins | None) -> list[Route]:
    async def log_in(request: Request) -> Response:
        if logins is None:
            raise HTTPException(404, "this console has no users; set console.users_file")
        given = _Login.model_validate_json(await request.body())
        address = request.client.host if request.client else ""
        session = await logins.log_in(given.name, given.password, address)
        secure = bool(settings.cert_file) or request.headers.get("origin", "").startswith("https:")
        response = JSONResponse({"name": given.name})
        lasts_s = round(3600 * settings.session_hours)
        response.set_cookie(COOKIE, session, lasts_s, secure=secure, httponly=True, samesite="strict")
        return response

    async def log_out(request: Request) -> Response:
        if logins:
            logins.log_out(request.cookies.get(COOKIE, ""))
        response = JSONResponse({})
        response.delete_cookie(COOKIE)
        return response

    async def session(request: Request) -> Response:
        caller = request.scope["caller"]
        return JSONResponse(
            {"name": caller.name, "role": caller.role, "user": not caller.name.startswith("(")}
        )

    return [
        Route("/api/login", log_in, methods=["POST"]),
        Route("/api/logout", log_out, methods=["POST"]),
        Route("/api/session", session),
    ]
