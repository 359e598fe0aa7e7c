"""Two officers at once, one at a desk and one on a phone, in a time zone far from UTC."""

import contextlib
import shutil

import pytest
from argon2 import PasswordHasher

from gaitwatch.site.console.logins import COOKIE
from gaitwatch.site.console.users import add_user
from tests.harness.browser import (
    chromium,
    emulate,
    see,
)
from tests.harness.console import FAR_ZONE, PASSWORD, Console

SPY = """
    window.tones = [];
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) { tones.push(this.frequency.value); start.call(this, at) };
    // A finger on the page keeps rows in their places.
    setInterval(() => window.untouched || dispatchEvent(new Event('pointermove')), 200);
"""


@pytest.fixture(scope="session")
def users(tmp_path_factory):
    path = tmp_path_factory.mktemp("users") / "users.json"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gaitwatch.site.console.users._HASHER", PasswordHasher(1, 8, 1))  # quick to check
        for name in ("desk", "phone"):
            add_user(path, name, "operator", PASSWORD)
    return path


@pytest.fixture(scope="session")
def browsers():
    with chromium() as desk, chromium() as phone:
        for page, size in ((desk, (1280, 800)), (phone, (390, 720))):
            emulate(page, *size, FAR_ZONE)
            page.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": SPY})
        yield desk, phone


@pytest.fixture
def team(tmp_path, users, browsers):
    with contextlib.ExitStack() as stack:

        def sign_in(**console):
            console["users_file"] = shutil.copy(users, tmp_path)
            site = stack.enter_context(Console(tmp_path, console, snapshots={}))
            for page, name in zip(browsers, ("desk", "phone"), strict=True):
                cookie = {
                    "name": COOKIE,
                    "value": site.post("login", name=name, password=PASSWORD).cookies[COOKIE],
                }
                site.client.cookies.clear()
                page.execute_cdp_cmd("Network.setCookie", cookie | {"url": f"http://{site.address}/"})
                page.get(f"http://{site.address}/")
                stack.callback(page.get, "about:blank")
                see(page, "#status", "All working")
            return site, *browsers

        yield sign_in
    for page in browsers:
        assert [entry for entry in page.get_log("browser") if entry["source"] != "network"] == []
