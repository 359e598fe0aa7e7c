"""Zones, thresholds and pauses from the page. The test plays the nodes."""

import tomllib
from unittest.mock import Mock

from selenium.webdriver import Keys

from gaitwatch.nodes.contract.pauses import read_pauses
from gaitwatch.site.reloading.reloader import Reloader
from tests.harness.browser import fill, look, press, see
from tests.harness.console import NORMAL, Console
from tests.harness.site import wait_for

CONFIG = '# The north hall\n[[sources]]\nname = "corridor"\nurl = "camera:0"\ntrial = true\n'


def test_zones_a_budget_and_a_pause_are_applied_from_a_phone(tmp_path, browsers):
    def stored():
        return tomllib.loads(path.read_text())["sources"][0]

    (path := tmp_path / "site.toml").write_text(CONFIG)
    page, pipeline = browsers[1], Mock(monitor=None)
    with Console(tmp_path, sources=[stored()]) as site:
        site.stop()
        site.start(Reloader(path, site.config, pipeline))
        site.callback(page.get, "about:blank")
        for number in range(120):
            site.add("walk", f"w{number}", **NORMAL | {"peak": number / 125})
        page.get(f"http://{site.address}/#setup")
        see(page, "#view-note", "Dots")
        press(page, "#drawing", " ", *Keys.RIGHT * 5, " ", *Keys.DOWN * 5, " ", Keys.ENTER)
        fill(page, "#source-threshold", "0.97")
        press(page, "#apply-setup")
        see(page, "#setup-result", "Applied: corridor.watch, corridor.threshold.")
        look(page, "applied")
        assert (stored()["watch"], stored()["threshold"]) == ([[[0.5, 0.5], [0.6, 0.5], [0.6, 0.6]]], 0.97)

        press(page, 'nav a[href="#budget"]')
        fill(page, "#budget-unit", "per_1000")
        fill(page, "#budget-amount", "200")
        see(page, "#budgets", "chosen")
        press(page, "#apply-budget")
        see(page, "#budget-result", "corridor.trial")
        chosen = site.get("calibration?per_1000=200")["sources"]["corridor"]["chosen"]
        [running] = pipeline.configure.call_args.args[0].sources
        assert (running.threshold, running.trial, stored()["threshold"]) == (chosen, False, chosen)
        assert path.read_text().startswith("# The north hall\n")

        press(page, 'nav a[href="#live"]')
        see(page, "#pause-result", "Nothing is paused")
        fill(page, "#pause-source", "corridor")
        fill(page, "#pause-reason", "first aid")
        press(page, "#pause")
        reason = wait_for(lambda: read_pauses(tmp_path).of("corridor"))
        site.sources["corridor"] = {"state": "paused", "detail": reason}
        see(page, "#sources", "Reason: first aid")
        see(page, "#status", "1 paused")
        look(page, "paused")
        press(page, "#resume")
        wait_for(lambda: read_pauses(tmp_path).of("corridor") is None)
        assert [entry for entry in page.get_log("browser") if entry["source"] != "network"] == []
