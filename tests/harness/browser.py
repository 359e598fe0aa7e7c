import contextlib
import os
import shutil

from selenium import webdriver

from tests.harness.servers import needs

_FLAGS = (
    "headless disable-gpu disable-quic no-first-run "
    "disable-background-networking disable-component-update disable-sync"
)


@contextlib.contextmanager
def chromium(width=1280, height=800):
    """Headless, and unable to look up any host."""
    browser, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    needs(browser and driver, "chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    flags = [*_FLAGS.split(), "no-proxy-server", "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    for flag in [
        *flags,
        f"window-size={width},{height}",
        *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as page:
        yield page
