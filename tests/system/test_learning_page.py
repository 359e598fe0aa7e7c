from gaitwatch.nodes.alert.learning import Learning
from tests.harness.browser import chromium, count, emulate, look, press, text
from tests.harness.console import Console
from tests.harness.lessons import passes, walks_of
from tests.harness.site import wait_for


def test_the_page_says_why_learning_is_held_back_and_rolls_it_back(tmp_path):
    with Console(tmp_path) as console, chromium() as page:
        for slices in walks_of(1):
            Learning(console.journal, console.config).confirm(
                passes(console.journal, slices), "normal", who="ann"
            )
        emulate(page, 390, 1800, "UTC")
        page.get(f"http://{console.address}/#learning")
        wait_for(lambda: "held back" in text(page, '[data-route="skeleton"]'))
        look(page, "learning")
        page.execute_script("window.confirm = () => true")
        press(page, '[data-key="state-1"]')
        wait_for(lambda: "rolled back to state 1" in text(page, "#states"))
        assert "from 1 walk." in text(page, '[data-route="skeleton"]') and not count(page, ".held")
        assert page.get_log("browser") == []


def test_the_routes_refuse_what_cannot_be_done(tmp_path):
    with Console(tmp_path) as console:
        answers = [
            console.post("learning/rollback", state=5),
            console.post("learning/rollback", state="last"),
            console.post("learning/upgrade", route="camera"),
            console.post("learning/upgrade", route="door"),
        ]
        assert [answer.status_code for answer in answers] == [409, 400, 409, 400]
        assert console.get("learning")["history"] == []
