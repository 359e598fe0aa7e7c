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
    "disable-background-networking disable-component-update disable-sync"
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
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.offsetParent ? e.innerText : '')"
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
