"""The OpenAPI 3.1 description of the console's routes, and of the events that a site sends.

A request's schema is made from the model that checks it. The models of the answers only describe them, and
tests/gaitwatch/site/console/test_openapi.py holds them against what the routes really say.
"""

import json
import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from gaitwatch.site.console.guard import MAX_BODY_BYTES
from gaitwatch.site.console.logins import COOKIE
from gaitwatch.site.console.openapi import journal_answers, site_answers
from gaitwatch.site.console.openapi.operations import OPERATIONS, Operation
from gaitwatch.stream.topics import EVENT_KINDS

Schema = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_REFUSALS = {
    400: "The body or the query is not valid",
    401: "A login or the token is needed, or the password is wrong",
    403: "The caller's role may not do this, or the request comes from another site or host name",
    404: "There is no such thing",
    409: "It cannot be done as things stand",
    413: f"The body is over {MAX_BODY_BYTES} bytes, or has no Content-Length",
    415: "The body is not application/json",
    429: "Too many wrong passwords; Retry-After gives the wait",
    503: "The journal, or the list of users, cannot be used just now",
}


@cache
def document() -> Schema:
    paths: dict[str, Schema] = {}
    for operation in OPERATIONS:
        paths.setdefault(operation.path, {})[operation.method] = _described(operation)
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "gaitwatch",
            "version": version("gaitwatch"),
            "description": "A site's console. Later releases may add fields to any answer. Without users or"
            " a token, it listens only on loopback and asks for neither.",
        },
        "servers": [{"url": "..", "description": "The console that served this document"}],
        "security": [{"token": []}, {"login": []}],
        "paths": paths,
        "components": {
            "schemas": _schemas(),
            "securitySchemes": {
                "token": {"type": "http", "scheme": "bearer", "description": "console.token"},
                "login": {"type": "apiKey", "in": "cookie", "name": COOKIE},
            },
        },
    }


def _described(operation: Operation) -> Schema:
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        for name in re.findall(r"\{(\w+)\}", operation.path)
    ]
    for model in operation.query:
        for name, schema in model.model_json_schema()["properties"].items():
            parameters.append({"name": name, "in": "query", "schema": schema})
    refusals = {403, *operation.refusals}
    refusals |= {401} if operation.role else set()
    refusals |= {400} if operation.body or operation.query else set()
    refusals |= {413, 415} if operation.body else set()
    responses = {code: _content(_REFUSALS[code], site_answers.Refusal) for code in refusals}
    for code, meaning in ({200: "Done"} | operation.outcomes).items():
        responses[code] = _content(meaning, operation.answer)
    described = {
        "operationId": operation.name,
        "summary": operation.summary,
        "description": f"The least role that may call it: {operation.role}." if operation.role else "Open.",
        "parameters": parameters,
        "responses": {str(code): responses[code] for code in sorted(responses)},
    }
    if operation.body:
        described["requestBody"] = _content("A JSON object", operation.body) | {"required": True}
    return described if operation.role else described | {"security": []}


def _content(description: str, content: type[BaseModel] | str) -> Schema:
    if isinstance(content, str):
        return {"description": description, "content": {content: {}}}
    schema = {"$ref": _SCHEMAS + content.__name__}
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _schemas() -> dict[str, Schema]:
    named = [site_answers.Refusal, *(each for o in OPERATIONS for each in (o.body, o.answer))]
    models = [model for model in dict.fromkeys(named) if isinstance(model, type)]
    _, made = models_json_schema(
        [(model, "validation") for model in models], ref_template=_SCHEMAS + "{model}"
    )
    schemas = made["$defs"] | {f"{kind.title()}Event": _event_schema(kind) for kind in EVENT_KINDS}
    record = schemas["WalkEvent"]
    for model in journal_answers.ON_THE_RECORD:
        added = schemas[model.__name__]
        added["properties"] = record["properties"] | added["properties"]
        added["required"] = list(dict.fromkeys(record["required"] + added["required"]))
    return schemas


def _event_schema(kind: str) -> Schema:
    schema = json.loads(files("gaitwatch").joinpath(f"{kind}.schema.json").read_bytes())
    del schema["$schema"]
    return schema | {"$ref": _SCHEMAS + "WalkEvent"} if "$ref" in schema else schema
