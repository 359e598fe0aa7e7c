"""Nobody is left uncovered without knowing."""

import contextlib
import json

from selenium.webdriver import Keys

from tests.harness.browser import (
    cut_off,
    in_sight,
    look,
    press,
    see,
    text,
)
from tests.harness.console import PASSWORD
from tests.harness.site import wait_for


def test_losing_a_camera_a_node_the_network_the_site_or_the_login_is_loud(team, tmp_path):
    site, desk, phone = team()
    press(desk, "#sound", " ")

    @contextlib.contextmanager
    def loud(title, words, *pages):
        desk.execute_script("tones.length = 0")
        yield
        for page in pages:
            see(page, "#notices", words)
            page.execute_script("scrollTo(0, 9999)")
            assert title in page.title and in_sight(page, "#notices .outage")
            look(page, f"outage-{words[:5]}")
        wait_for(lambda: 440 in desk.execute_script("return tones"))

    def all_is_well():
        for page in (desk, phone):
            wait_for(lambda page=page: page.title == "gaitwatch" and not text(page, "#notices li"))

    with loud("Not watching", "corridor is down: no route", desk, phone):
        site.sources["corridor"] = {"state": "down", "detail": "no route"}
    site.sources["corridor"] = {"state": "up", "detail": ""}
    all_is_well()
    with loud("Not watching", "infer node", desk, phone):
        site.hung = {"infer"}
    see(phone, "#sources .badge", "Not judged")
    site.hung = set()
    all_is_well()
    with contextlib.ExitStack() as cable, loud("No connection", "No connection", desk):
        cable.enter_context(cut_off(desk))
    all_is_well()
    with loud("No connection", "No connection", desk, phone):
        site.stop()
    site.start()
    all_is_well()
    assert "desk" in text(desk, "#you") and "phone" in text(phone, "#you")

    sound = (tmp_path / "users.json").read_bytes()
    with loud("Signed out", "Signed out", desk, phone):
        (tmp_path / "users.json").write_text("{")
    (tmp_path / "users.json").write_bytes(sound)
    all_is_well()

    desk.get("about:blank")
    desk.get(f"http://{site.address}/")
    see(desk, "#notices", "Sound is mute")
    press(desk, "#notices .sound button")
    all_is_well()


def test_a_hidden_tab_still_hears_and_a_login_warns_before_it_ends(team):
    site, desk, phone = team(session_hours=2)
    desk.execute_script(
        "Object.defineProperty(document, 'hidden', {value: true}); document.hasFocus = () => false"
    )
    site.add("alert", "w1")
    wait_for(lambda: "1 alert" in desk.title)

    site.stop()
    site.config = site.config.model_copy(
        update={"console": site.config.console.model_copy(update={"session_hours": 1})}
    )
    sessions = site.config.state_dir / "sessions.json"
    sessions.write_text(
        json.dumps(
            {key: [*each[:2], each[2] - 3000] for key, each in json.loads(sessions.read_text()).items()}
        )
    )
    site.start()
    see(phone, "#notices", "Your login ends within")
    assert "Login ending" in phone.title
    press(phone, "#notices .login button")
    look(phone, "renew")
    press(phone, "#password", PASSWORD, Keys.ENTER)
    wait_for(lambda: "Login" not in phone.title and not text(phone, "#login"))
