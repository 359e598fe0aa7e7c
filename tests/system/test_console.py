"""The page in a real browser."""

import tomllib

from selenium.webdriver import ActionChains, Keys

from gaitwatch.gait.camera import CameraSettings
from tests.harness.browser import chromium, count, press, text
from tests.harness.site import CLIPS, Site, wait_for


def experience(page):
    press(page, 'nav a[href="#learning"]')
    return wait_for(lambda: text(page, '[data-route="camera"] .experience'))


def test_an_operator_sees_an_alert_corrects_it_and_outlasts_a_restart_by_keyboard_alone(tmp_path):
    with Site(tmp_path) as site, chromium() as page:
        demo = ("demo", "--loop", "--config", site.config)
        wait_for(site.start(*demo).health)
        page.get(f"http://{site.address}/")
        page.execute_script("window.neverReloaded = true")
        before = experience(page)

        press(page, 'nav a[href="#live"]')
        wait_for(lambda: text(page, "#sources .source"))
        newest = text(page, "#alerts")
        wait_for(lambda: text(page, "#alerts") != newest and "limp" in text(page, "#alerts"))
        wait_for(lambda: count(page, "#sources svg:has(image.mask) rect.track"))
        assert not count(page, "image.picture")
        wait_for(lambda: count(page, "#alarm .stick"))

        press(page, "#alerts button")
        wait_for(lambda: text(page, "#evidence") and "Left against right" in text(page, "#walk-details"))
        assert count(page, "#walk .line.fit")
        press(page, "#note", "<img src=x onerror=alert(1)>")
        press(page, '#labels [data-key="normal"]')
        wait_for(lambda: "has learnt" in text(page, "#feedback-result"))
        ActionChains(page).send_keys(Keys.ESCAPE).perform()
        press(page, 'nav a[href="#walks"]')
        wait_for(lambda: "Corrected: normal" in text(page, "#feed"))
        wait_for(lambda: experience(page) != before)
        assert "agreed with 0 of 1" in text(page, "#agreement")
        assert page.get_log("browser") == []

        site.stop()
        wait_for(lambda: "No connection" in text(page, "#status"))
        site.start(*demo)
        press(page, 'nav a[href="#live"]')
        wait_for(lambda: "No connection" not in text(page, "#status") and "Up" in text(page, "#sources"))
        assert page.execute_script("return window.neverReloaded && !document.querySelector('img')")


def test_closing_a_walk_gives_the_focus_back_unless_it_has_moved_on(tmp_path):
    close = """
        const [moveTo, done] = arguments, dialog = document.querySelector('#walk');
        dialog.addEventListener('close', () => done(document.activeElement.closest('nav, #feed')?.tagName));
        const feed = document.querySelector('#feed');
        feed.replaceChildren(...[...feed.children].map(row => row.cloneNode(true)));  // as a redraw does
        dialog.close();
        if (moveTo) document.querySelector(moveTo).focus();
    """
    with Site(tmp_path, [{"name": "door", "url": CLIPS / "normal.mp4"}]).start() as site, chromium() as page:
        wait_for(site.health)
        wait_for(lambda: site.events("walk"))
        for move_to, expected in ((None, "TBODY"), ("nav a", "NAV")):
            page.get("about:blank")
            page.get(f"http://{site.address}/#walks")
            press(page, "#feed button")
            wait_for(lambda: count(page, "#walk[open]"))
            assert page.execute_async_script(close, move_to) == expected


def test_an_installer_signs_in_sees_a_dead_camera_and_draws_a_zone(tmp_path):
    sources = [
        {"name": "door", "url": CLIPS / "normal.mp4", "loop": True},
        {"name": "dead", "url": "gone.mp4"},
    ]
    with Site(tmp_path, sources, console={"token": "sésame"}).start() as site, chromium() as page:
        wait_for(site.health)
        page.get(f"http://{site.address}/")
        press(page, "#token", "sésame", Keys.ENTER)
        wait_for(
            lambda: "Down" in text(page, '[data-source="dead"]') and "gone.mp4" in text(page, "#problems")
        )

        press(page, 'nav a[href="#setup"]')
        wait_for(lambda: text(page, "#advice"))
        press(page, "#drawing", " ", Keys.RIGHT * 5, " ", Keys.DOWN * 5, " ", Keys.ENTER)
        lines = page.execute_script("return document.querySelector('#zone-lines').value")
    assert CameraSettings(**tomllib.loads(lines)).watch == [[(0.5, 0.5), (0.6, 0.5), (0.6, 0.6)]]
