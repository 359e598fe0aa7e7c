import base64
import contextlib
import hashlib
import os
import shutil
import subprocess

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys

from tests.harness.servers import needs
from tests.harness.site import wait_for

_FLAGS = (
    "headless disable-gpu disable-quic no-first-run "
    "disable-background-networking disable-component-update disable-sync "
    "autoplay-policy=document-user-activation-required"
)


@contextlib.contextmanager
def chromium(width=1280, height=800, trusted=None):
    """Headless, and unable to look up any host. `trusted` is a certificate to accept."""
    browser, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    needs(browser and driver, "chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    flags = [*_FLAGS.split(), "no-proxy-server", "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    if trusted:
        key = subprocess.check_output(["openssl", "x509", "-pubkey", "-noout", "-in", trusted]).splitlines()
        digest = hashlib.sha256(base64.b64decode(b"".join(key[1:-1]))).digest()
        flags.append(f"ignore-certificate-errors-spki-list={base64.b64encode(digest).decode()}")
    for flag in [
        *flags,
        f"window-size={width},{height}",
        *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as page:
        yield page


def text(page, selector):
    """Read in one step, since the page redraws as it polls."""
    script = """return [...document.querySelectorAll(arguments[0])]
        .map(e => e.checkVisibility() ? e.innerText : '')"""
    return " ".join(page.execute_script(script, selector)).strip()


def count(page, selector):
    return page.execute_script("return document.querySelectorAll(arguments[0]).length", selector)


def press(page, selector, *keys):
    wait_for(
        lambda: page.execute_script(
            "const e = document.querySelector(arguments[0]); e?.focus(); return e === document.activeElement",
            selector,
        )
    )
    ActionChains(page).send_keys(*keys or [Keys.ENTER]).perform()


def emulate(page, width, height, zone):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    page.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": zone})
    page.execute_cdp_cmd("Emulation.setLocaleOverride", {"locale": "en-GB"})


@contextlib.contextmanager
def cut_off(page, path="*"):
    page.execute_cdp_cmd("Network.enable", {})
    page.execute_cdp_cmd("Network.setBlockedURLs", {"urls": [f"*/api/{path}"]})
    try:
        yield
    finally:
        page.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})


def fill(page, selector, value):
    script = """const field = document.querySelector(arguments[0]); field.value = arguments[1];
        for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, {bubbles: true}))"""
    page.execute_script(script, selector, value)


def value(page, selector):
    return page.execute_script("return document.querySelector(arguments[0]).value", selector)


def see(page, selector, words):
    try:
        wait_for(lambda: words in text(page, selector))
    except AssertionError:
        raise AssertionError(f"{selector} has {text(page, selector)!r}, and not {words!r}") from None


def in_sight(page, selector):
    """Whether a tap on its middle would reach it, without scrolling."""
    script = """const e = document.querySelector(arguments[0]), box = e?.getBoundingClientRect();
        return !!e?.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2))"""
    return page.execute_script(script, selector)


def look(page, name):
    """Checks that nothing is wider than the screen. GAITWATCH_SCREENSHOTS names a folder for a picture."""
    width = page.execute_script("return Math.round(visualViewport.width * visualViewport.scale)")
    if folder := os.environ.get("GAITWATCH_SCREENSHOTS"):
        page.save_screenshot(f"{folder}/{name}-{page.execute_script('return innerWidth')}.png")
    script = """return [...document.querySelectorAll('html, dialog[open], .card')]
        .filter(e => e.scrollWidth > Math.min(e.clientWidth + 1, arguments[0]))
        .map(e => e.id || e.innerText)"""
    assert not (too_wide := page.execute_script(script, width)), too_wide
