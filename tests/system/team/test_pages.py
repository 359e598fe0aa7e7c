import csv
import tomllib
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from selenium.webdriver import ActionChains, Keys

from gaitwatch.nodes.alert.verdicts import iso_time
from gaitwatch.nodes.contract.messages import View
from tests.harness.browser import (
    count,
    fill,
    look,
    press,
    see,
    text,
    value,
)
from tests.harness.console import BOX, FAR_ZONE, NORMAL
from tests.harness.records import event
from tests.harness.site import wait_for


def test_every_page_fits_and_its_figures_agree_with_the_journal_in_local_days(team, tmp_path):
    site, desk, phone = team()
    monday = datetime(2026, 1, 5, 9, tzinfo=ZoneInfo(FAR_ZONE))
    for day in range(3):  # from 09:00 to 17:00, which is across midnight in UTC
        for number in range(97):
            at = iso_time((monday + timedelta(days=day, minutes=5 * number)).timestamp())
            facts = {"alert": False, "withheld": True} if number % 10 == 5 else NORMAL
            site.add("walk", f"d{day}-{number}", time=at, **facts)
    site.add("walk", "gone-1", time=at, source="old-gate", alert=False, repeat=True)
    boxes = [
        [1, *(edge * size for edge, size in zip(BOX, (640, 480) * 2, strict=True))],
        [2, 50, 90, 150, 400],
    ]
    site.monitor.views = {"corridor": View("corridor", 640, 480, boxes)}
    site.monitor.under_way = [event("alert", "w", box=BOX, peak=0.984, threshold=0.9).record]

    for page in (desk, phone):
        see(page, "#sources", "Peak 98.4%")
        wait_for(lambda page=page: (count(page, "rect.track"), count(page, "rect.alerted")) == (2, 1))
        look(page, "live")
        press(page, 'nav a[href="#walks"]')
        see(page, "#feed-count", "292 walks; the newest 50")
        assert "already alerted" in text(page, "#feed") and "old-gate (removed)" in text(page, "#filters")
        fill(page, "[name=from]", "2026-01-06")
        fill(page, "[name=to]", "2026-01-06")
        see(page, "#feed-count", "97 walks match")
        page.refresh()
        see(page, "#feed-count", "97 walks match")
        look(page, "walks")
        press(page, 'nav a[href="#budget"]')
        see(page, "#budgets", "291 walks in 3")
        assert "current" in text(page, "#budgets") and "10.0" in text(page, "#budgets tbody tr")
        fill(page, "#budget-amount", "90")
        see(page, "#budgets", "looser than any threshold needs")
        look(page, "budget")
        press(page, 'nav a[href="#learning"]')
        see(page, "#alert-rate", "0 alerts, and 30 more withheld on trial, in 292 walks")
        bars = page.execute_script(
            "return [...document.querySelectorAll('#alert-rate title')].map(e => e.textContent)"
        )
        assert (
            bars[0] == "5 Jan 2026: 0 alerts, and 10 more withheld on trial, in 97 walks" and len(bars) == 3
        )
        look(page, "learning")
        press(page, 'nav a[href="#setup"]')
        see(page, "#advice", "Nothing to change")
        for _ in range(2):
            press(page, "#drawing", " ", Keys.RIGHT * 5, " ", Keys.DOWN * 5, " ", Keys.ENTER)
        look(page, "setup")
        if page is desk:
            drawing = page.find_element("css selector", "#drawing svg")
            ActionChains(page).click_and_hold(drawing).move_by_offset(-80, 0).release().perform()
            [(x, y), *others], _ = tomllib.loads(value(page, "#zone-lines"))["watch"]
            assert x < 0.45 and y == 0.5 and others == [[0.6, 0.5], [0.6, 0.6]]
        fill(page, '[data-key="corners-1"]', "0.1, 0.1; 0.9, 0.1; 0.5, 0.9")
        fill(page, '[data-key="kind-1"]', "ignore")
        press(page, '[data-key="remove-0"]')
        assert tomllib.loads(value(page, "#zone-lines")) == {"ignore": [[[0.1, 0.1], [0.9, 0.1], [0.5, 0.9]]]}

    desk.get(f"http://{site.address}/#walks?from=2026-13-45")
    see(desk, "#filter-mistake", "from=2026-13-45")
    fill(desk, "[name=from]", "20260-01-06")
    see(desk, "#filter-mistake", "From: this is not a whole date")
    see(desk, "#status", "All working")
    desk.get(f"http://{site.address}/#walks?id=d1-95")
    see(desk, "#feed-count", "1 walk matches")
    desk.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    press(desk, "#export")
    [walk] = wait_for(
        lambda: (
            (file := tmp_path / "walks.csv").exists()
            and list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))
        )
    )
    assert (walk["withheld"], walk["peak"], walk["local_time"]) == (
        "True",
        "0.984",
        "2026-01-06 16:55:00+13:45",
    )
