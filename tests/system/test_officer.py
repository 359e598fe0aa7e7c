"""An alert's way to an officer, in a real browser over TLS."""

import json

from selenium.webdriver import ActionChains, Keys

from gaitwatch.gait.render import film, place
from gaitwatch.gait.simulator import stored
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.site.console.users import add_user
from tests.harness.browser import chromium, count, emulate, look, press, text
from tests.harness.cameras import certificate
from tests.harness.site import Site, gaitwatch, wait_for

PASSWORD, OPERATOR = "a pass phrase", "<b>operator1</b>"


def two_walkers(path):
    """The one on the picture's right limps."""
    gaits = {0.6: Walker(speed_mps=1.0), -0.6: Walker(speed_mps=1.0, limp=Limp("left", "antalgic", 1.0))}
    film([place(walk(stored.nearest(who), 5).motion, side_m=side) for side, who in gaits.items()], path)
    return path


def sign_in(page, name):
    wait_for(lambda: text(page, "#login"))
    press(page, "#name", name, Keys.TAB, PASSWORD, Keys.ENTER)
    wait_for(lambda: name in text(page, "#you") and text(page, ".waiting .title"))


def attribute(page, selector, name):
    script = "return document.querySelector(arguments[0])?.getAttribute(arguments[1])"
    return page.execute_script(script, selector, name)


def test_an_operator_sees_who_is_meant_and_confirms_with_one_key_and_a_viewer_cannot(tmp_path):
    public, _ = certificate(tmp_path)
    for name, role in ((OPERATOR, "operator"), ("viewer1", "viewer")):
        add_user(tmp_path / "users.json", name, role, PASSWORD)
    console = {"cert_file": public, "key_file": public.with_suffix(".key"), "users_file": "users.json"}
    sources = [{"name": "gate", "url": two_walkers(tmp_path / "pair.mp4")}]
    with (
        Site(tmp_path, sources, console=console, snapshots={}).start() as site,
        chromium(trusted=public) as page,
    ):
        wait_for(lambda: "running. Console: https://" in site.log)
        page.get(f"https://{site.address}/")
        sign_in(page, "viewer1")
        assert "Left limp at gate" in text(page, ".waiting .title") and "On the right" in text(
            page, ".waiting .where"
        )
        assert "(usual: " in text(page, ".waiting .why")
        wait_for(lambda: count(page, "#alarm .snapshot img"))
        first = attribute(page, "#alarm .limb.first", "d")
        wait_for(lambda: attribute(page, "#alarm .limb.first", "d") != first)
        assert count(page, "#alarm .traces .line") == 2 and count(page, "[data-act=confirm]:disabled")
        ActionChains(page).send_keys("c").perform()

        press(page, "#logout")
        sign_in(page, OPERATOR)
        assert not count(page, "#you b")
        wait_for(lambda: count(page, "#alarm .snapshot img"))
        for width, height in ((1280, 900), (820, 1180), (390, 720)):
            emulate(page, width, height, "Asia/Tokyo")
            look(page, "alert")
        ActionChains(page).send_keys("c").perform()
        wait_for(lambda: not text(page, "#alarm"))
        press(page, 'nav a[href="#budget"]')
        wait_for(lambda: "Too few walks" in text(page, '[data-budget="gate"]'))
        [alert] = site.events("alert")
        assert alert["box"][0] > 0.5 and len(site.events("walk")) >= 1
    done = map(json.loads, gaitwatch("audit", "--config", site.config, "--json").stdout.splitlines())
    assert [
        (entry["who"], entry["action"], entry["walk"], entry["detail"])
        for entry in done
        if entry["action"] in ("acknowledged", "labelled")
    ] == [
        (OPERATOR, "labelled", alert["id"], "left_limp"),
    ]
