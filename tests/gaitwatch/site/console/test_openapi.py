"""The description is held against the real answers: no route, status or field may be missing from it."""

import copy
import re
from unittest.mock import Mock

import httpx
import jsonschema
import numpy as np
import pytest
from argon2 import PasswordHasher

from gaitwatch.nodes.alert.delivery import SinkWorker
from gaitwatch.nodes.alert.verdicts import Verdicts
from gaitwatch.nodes.contract.messages import View
from gaitwatch.site.console.api import build_app
from gaitwatch.site.console.openapi import document
from gaitwatch.site.console.openapi.operations import OPERATIONS
from gaitwatch.site.console.users import add_user
from gaitwatch.site.reloading.reloader import Reloader
from gaitwatch.stream.node import Report
from tests.harness.console import PASSWORD, Console
from tests.harness.keypoints import events, seen
from tests.harness.records import belief
from tests.harness.site import wait_for

ROLES = ("viewer", "operator", "admin")
BODIES = {
    "log_in": {"name": "admin", "password": PASSWORD},
    "label": {"label": "normal", "note": "a note"},
    "note": {"note": "another"},
    "roll_back": {"state": 1},
    "upgrade": {"route": "camera"},
    "pause": {"sources": ["corridor"], "reason": "cleaning"},
    "configure_sources": {"sources": {"corridor": {"threshold": 0.9, "watch": [[[0, 0], [1, 0], [1, 1]]]}}},
}


def closed(schema):
    """Clients must allow for new fields. Here none may go undescribed."""
    if isinstance(schema, dict):
        if schema.get("type") == "object" and "properties" in schema:
            schema.setdefault("additionalProperties", False)
        for part in schema.values():
            closed(part)
    return schema


COMPONENTS = closed(copy.deepcopy(document()["components"]))


def check(operation, response):
    described = document()["paths"][operation.path][operation.method]["responses"][str(response.status_code)]
    content = described["content"][response.headers["content-type"].partition(";")[0]]
    if "schema" in content:
        jsonschema.Draft202012Validator(content["schema"] | {"components": COMPONENTS}).validate(
            response.json()
        )
    return response.status_code


def call(client, operation, walk="w1", **options):
    path = operation.path.replace("{id}", walk).replace("sources/{name}", "sources/corridor")
    if operation.body and "content" not in options:
        options.setdefault("json", BODIES.get(operation.name, {}))
    response = client.request(operation.method, path.replace("{name}", "alert.schema.json"), **options)
    return check(operation, response)


@pytest.fixture(scope="module")
def console(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gaitwatch.site.console.users._HASHER", PasswordHasher(1, 8, 1))  # quick to check
        for role in ROLES:
            add_user(tmp_path / "users.json", role, role, PASSWORD)
    (path := tmp_path / "site.toml").write_text('[[sources]]\nname = "corridor"\nurl = "camera:0"\n')
    settings = {"users_file": tmp_path / "users.json"}
    with Console(tmp_path, settings, snapshots={}) as console:
        console.stop()
        console.start(Reloader(path, console.config, Mock(monitor=None)))
        console.client.post("/api/login", json=BODIES["log_in"]).raise_for_status()
        yield console


def test_it_has_exactly_the_routes_that_are_served(console):
    routes = build_app(console.config, console.monitor)._app.routes
    served = {(r.path, m.lower()) for r in routes if r.path != "/static" for m in r.methods - {"HEAD"}}
    described = console.get("openapi.json")
    assert {(path, method) for path, item in described["paths"].items() for method in item} == served
    for schema in described["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
    assert set(re.findall(r"'\$ref': '#/components/schemas/(\w+)'", str(described))) <= set(
        COMPONENTS["schemas"]
    )
    assert not re.search(r"'\$ref': '(?!#/components/)", str(described))


def test_every_route_answers_as_described(console):
    alert, walk = events(seen("left").frames())
    console.add("alert", "w1", incident="w1")
    console.add("walk", "w2", incident="w1", source="side")
    for event in (alert, walk):
        console.journal.append(event)
    list((verdicts := Verdicts()).handle(belief("w3", alert=False)))
    worker = SinkWorker("hook", Mock(kinds=(), longest_wait_s=1, connect=bool), console.config.journal_path)
    worker.stop(5)
    console.reports["alert"] = Report("alert", sinks={"hook": worker.health(0)})
    wait_for(lambda: console.monitor.summary["sinks"])
    console.monitor.under_way = verdicts.under_way()
    console.monitor.views = {"corridor": View("corridor", 4, 4, [[1, 0, 0, 2, 2]], np.zeros(3, np.uint8))}

    statuses = {}
    reads = [each for each in OPERATIONS if not each.body]
    last = ("erase", "log_out", "log_in")
    for operation in sorted(OPERATIONS, key=lambda each: each.name in last and 1 + last.index(each.name)):
        statuses[operation.name] = call(
            console.client, operation, walk.record["id"] if operation.body else "w1"
        )
        if operation.name == "configure_sources":  # by now there are answers, lessons and zones to show
            assert {call(console.client, each, walk.record["id"]) for each in reads} == {200, 404}
    assert {name: status for name, status in statuses.items() if status != 200} == {"upgrade": 409}


def test_roles_and_refusals_are_as_described(console):
    for rank, role in enumerate((None, *ROLES)):
        with httpx.Client(base_url=console.client.base_url, trust_env=False, timeout=60) as client:
            if role:
                client.post("/api/login", json={"name": role, "password": PASSWORD}).raise_for_status()
            for operation in (each for each in OPERATIONS if each.name not in ("log_in", "log_out")):
                allowed = rank >= (None, *ROLES).index(operation.role)
                status = call(client, operation, walk="nonesuch")
                assert status not in (401, 403) if allowed else status == (403 if role else 401), operation
    for operation in OPERATIONS:
        if operation.body and operation.name != "log_out":
            assert call(console.client, operation, json=[]) == 400
            assert call(console.client, operation, content=b"{}") == 415
        elif operation.query and operation.name != "state":
            wrong = dict.fromkeys(operation.query[-1].model_fields, "?")
            assert call(console.client, operation, params=wrong) == 400


def test_an_undescribed_field_would_be_noticed():
    [operation] = [each for each in OPERATIONS if each.name == "pause"]
    with pytest.raises(jsonschema.ValidationError, match="'new' was unexpected"):
        check(operation, httpx.Response(200, json={"paused": [], "new": 1}))
