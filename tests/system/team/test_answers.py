"""One truth on every screen."""

from selenium.webdriver import ActionChains

from gaitwatch.nodes.alert.actions import actions
from tests.harness.browser import (
    count,
    cut_off,
    fill,
    in_sight,
    look,
    press,
    see,
    text,
    value,
)
from tests.harness.console import NORMAL
from tests.harness.site import wait_for


def row(walk_id, part=""):
    return f'.waiting[data-id="{walk_id}"] {part}'


def place(page, selector):
    return page.execute_script(
        "return document.querySelector(arguments[0]).getBoundingClientRect().top", selector
    )


def done(site, *kinds):
    return [
        (e["who"], e["action"], e["walk"], e["detail"]) for e in actions(site.journal) if e["action"] in kinds
    ]


def test_each_alert_keeps_its_place_and_buttons_and_both_officers_see_one_answer(team):
    site, desk, phone = team()
    site.add("alert", "first")
    wait_for(lambda: count(phone, row("first", ".snapshot")) and count(desk, row("first", ".snapshot")))
    assert in_sight(phone, row("first", ".title")) and in_sight(phone, row("first", "[data-act=normal]"))
    assert "Peak 98.4% abnormal, threshold 90%" in text(phone, row("first"))
    site.add("alert", "second", gait="right_limp")
    see(phone, "#notices", "2 waiting. Newest: right limp")
    places = [place(phone, row(name, "[data-act=close]")) for name in ("first", "second")]
    site.add("alert", "third")
    site.add("alert", "old", ago_s=900)
    site.add("walk", "first", gait="other_abnormal", evidence=["a much longer reason " * 9], ago_s=-70)
    for page in (desk, phone):
        see(page, row("first", ".title"), "Other abnormal")
        see(page, "#missed-count", "1 alert missed")
        look(page, "alerts")
    alerted = text(desk, row("first", ".where")).partition(". ")[0]
    see(desk, '#alerts [data-key="first"]', alerted)

    ActionChains(desk).send_keys("a").perform()
    see(phone, row("first", ".result"), "desk: no action needed")
    assert [place(phone, row(name, "[data-act=close]")) for name in ("first", "second")] == places
    assert done(site, "acknowledged", "labelled") == [("desk", "acknowledged", "first", "")]

    with cut_off(phone, "state*"):
        see(phone, "#notices", "No connection")
        press(desk, row("second", "[data-act=confirm]"))
        see(desk, row("second", ".result"), "Saved: right limp")
        press(phone, row("second", "[data-act=normal]"))
        see(phone, "#notices", "was not saved: desk answered first: right limp")
    see(phone, row("second", ".result"), "desk: right limp")
    look(phone, "conflict")
    assert done(site, "labelled") == [("desk", "labelled", "second", "right_limp")]
    site.add("walk", "second", gait="other_abnormal")
    see(desk, '#alerts [data-key="second"]', "Confirmed")

    press(desk, row("third", ".snapshot"))
    wait_for(lambda: in_sight(desk, "#zoom img"))
    assert desk.execute_script("return document.querySelector('#zoom img').width") > 1000
    look(desk, "zoom")
    press(phone, row("third", "[data-act=close]"))
    see(phone, row("third", ".result"), "Saved: no action needed")
    phone.execute_script("window.untouched = true")
    wait_for(lambda: not count(phone, row("third")) and count(phone, row("old")))


def test_notes_labels_and_erasures_reach_the_other_screen_and_failures_are_shown(team):
    site, desk, phone = team()
    site.add("walk", "w1", **NORMAL)
    for page in (desk, phone):
        press(page, 'nav a[href="#walks"]')
        press(page, "#feed button")
        see(page, "#walk-id", "w1")
    press(desk, '#labels [data-key="left_limp"]')
    see(phone, "#standing", "desk: left limp")
    press(desk, "#note", "used a stick")
    see(desk, "#note-result", "Note saved")
    wait_for(lambda: value(phone, "#note") == "used a stick")
    press(phone, '#labels [data-key="normal"]')
    see(desk, "#standing", "phone: normal")
    press(desk, '#labels [data-key="none"]')
    see(phone, "#standing", "desk: label taken off")
    query = "SELECT label, note FROM walks"
    assert site.journal.db.execute(query).fetchall() == [(None, "used a stick")]

    with cut_off(phone, "state*"):
        see(phone, "#notices", "No connection")
        fill(desk, "#note", "a crutch")
        see(desk, "#note-result", "Note saved")
        fill(phone, "#note", "a cane")
        see(phone, "#note-result", "changed the note meanwhile, to “a crutch”")
    assert value(phone, "#note") == "a cane"

    site.add("alert", "w2")
    for page in (desk, phone):
        see(page, "#notices", "1 waiting")
        assert count(page, "#walk[open]") and in_sight(page, "#notices .alerts button")
        look(page, "walk")

    desk.execute_script("window.confirm = () => true")
    with cut_off(desk, "*/erase"):
        press(desk, "#erase")
        see(desk, "#notices", "Not erased")
    press(desk, "#erase")
    wait_for(lambda: not count(phone, "#walk[open]") and not count(phone, '#feed [data-key="w1"]'))
    wait_for(lambda: not count(desk, "#walk[open]"))
    for button, route, words in (
        ("#export", "walks.csv*", "Not exported"),
        ("#logout", "logout", "still signed"),
    ):
        with cut_off(desk, route):
            press(desk, button)
            see(desk, "#notices", words)
    assert {("desk", "viewed", "w1", ""), ("phone", "labelled", "w1", "")} <= set(
        done(site, "viewed", "labelled")
    )


def test_two_cameras_give_one_card_and_a_records_link_opens_its_walk(team):
    site, desk, phone = team()
    site.add("alert", "front", source="gate-front", lane="Gate 2", incident="front")
    site.add("alert", "side", source="gate-side", lane="Gate 2", incident="front")
    see(desk, row("front", ".title"), "Left limp at Gate 2 (gate-front, gate-side)")
    assert count(desk, ".waiting") == 1
    see(desk, "#alerts", "Gate 2")
    assert count(desk, "#alerts li") == 1
    press(desk, row("front", "[data-act=confirm]"))
    see(desk, row("front", ".result"), "Saved")
    phone.get("about:blank")
    phone.get(f"http://{site.address}/#walks?walk=side")
    see(phone, "#standing", "desk: closed with its incident")
    assert count(phone, ".waiting") == 0
    press(phone, "#also button")
    see(phone, "#standing", "desk: left limp")
