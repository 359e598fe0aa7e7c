import contextlib

import pytest

from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning, thresholds
from gaitwatch.nodes.alert.learning.learner import Learner
from gaitwatch.nodes.contract.messages import Tables, TablesWanted
from gaitwatch.nodes.contract.models import Models
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.pose.node import PoseNode
from gaitwatch.site.listener import Monitor
from gaitwatch.stream.bus import Bus, Wiring
from gaitwatch.stream.topics import MONITOR, Topic
from tests.harness.alerting import alert_node, tick_until
from tests.harness.lessons import alerts, borderline, passes, walks_of
from tests.harness.site import wait_for

SHIPPED = shipped_model("skeleton")


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        yield journal


def site(folder, threshold=None, **learning):
    sources = [{"name": "corridor", "url": "camera:0", "threshold": threshold}]
    return Config(state_dir=folder, sources=sources, learning=learning)


def settled(learner):
    while learner.step():
        pass
    learner.step()
    models = Models(Config().models)
    models.take(learner.tables)
    return models


def high_walks():
    return [borderline(n, step) for step in (-5, -4, -3, -2, -1, -1, 0) for n in range(6)]


@pytest.mark.parametrize("enabled", [True, False])
def test_unlabelled_walks_take_out_their_own_cameras_bias(journal, tmp_path, enabled):
    for slices in high_walks():
        passes(journal, slices)
    learner = Learner(site(tmp_path, enabled=enabled))
    passes(journal, high_walks()[0])
    models = settled(learner)
    assert alerts(models.of("skeleton", "elsewhere"), high_walks()) == 6
    assert alerts(models.of("skeleton", "corridor"), high_walks()) == (0 if enabled else 6)
    Learning(journal, site(tmp_path)).reset("skeleton")
    for slices in high_walks()[:10]:
        passes(journal, slices)
    assert settled(learner).of("skeleton", "corridor").to_dict() == SHIPPED.to_dict()


def test_the_alerts_that_a_site_keeps_are_not_taken_for_its_cameras_bias(journal, tmp_path):
    learner = Learner(Config(**site(tmp_path).model_dump() | {"journal": {"keep": "alerts"}}))
    for slices in 2 * high_walks():
        passes(journal, slices)
    assert alerts(settled(learner).of("skeleton", "corridor"), high_walks()) == 6


def test_a_knocked_camera_is_warned_of(journal, tmp_path):
    learner = Learner(site(tmp_path))
    for walks, words in ((walks_of(0), ""), (high_walks(), "levels higher")):
        with journal.transaction():
            for number in range(100):
                passes(journal, walks[number % len(walks)][:2])
        settled(learner)
        assert words in learner.drifts["corridor"] and bool(words) == bool(learner.drifts["corridor"])


@pytest.mark.parametrize("unconfirmed", [True, False])
def test_unconfirmed_verdicts_teach_only_if_asked_for(journal, tmp_path, unconfirmed):
    learner = Learner(site(tmp_path, unconfirmed=unconfirmed))
    passes(journal, walks_of(0)[0])
    assert (settled(learner).of("skeleton", "corridor").tables() != SHIPPED.tables()) == unconfirmed


def test_an_own_threshold_is_doubted_under_a_new_model_until_it_is_chosen_again_or_kept(journal, tmp_path):
    def warned(threshold):
        settled(learner := Learner(site(tmp_path, threshold)))
        return any("calibrate" in words for words in learner.warnings)

    passes(journal, walks_of(0)[0])
    assert not warned(0.9) and not warned(None)
    passes(journal, walks_of(0)[0], model="skeleton-dbn-earlier@3")
    assert not warned(None) and warned(0.9)
    for _ in range(30):
        passes(journal, walks_of(0)[0][:1])
    assert warned(0.9) and not warned(0.95)
    thresholds.note_walk(journal, "corridor", "skeleton-dbn-earlier")
    assert warned(0.95)
    thresholds.keep(journal, None)
    assert not warned(0.95)


def test_health_says_that_learning_is_held_back(journal, tmp_path):
    learning = Learning(journal, Config())
    for slices in walks_of(1):
        learning.confirm(passes(journal, slices), "normal")
    with contextlib.closing(alert_node(tmp_path)) as node:
        tick_until(node, lambda: any("held back" in words for words in node.report().warnings))


def test_a_damaged_state_leaves_the_site_judging_and_says_so(journal, tmp_path):
    journal.db.execute("INSERT INTO states VALUES (1, 'shipped/camera', 'camera', 'ann', 0, '{}')")
    with contextlib.closing(alert_node(tmp_path)) as node:
        tick_until(node, lambda: any("learning has stopped" in words for words in node.report().warnings))
        list(node.handle(TablesWanted()))
        assert dict(node.tick(0.0))[Topic.TABLES].models["skeleton"] == SHIPPED.to_dict()


def test_every_pose_process_gets_the_taught_model_though_it_has_no_address(tmp_path):
    wiring = Wiring({name: f"ipc://{tmp_path}/{name}" for name in (MONITOR, "alert", "pose", "pose2")})
    second = Wiring(wiring.endpoints | {"pose": wiring.endpoints["pose2"]})
    tables = Tables({"camera": shipped_model("camera").to_dict() | {"name": "taught@1"}})
    with contextlib.ExitStack() as stack:
        ends = [Monitor([], wiring), Bus("alert", wiring, [TablesWanted])]
        ends += [Bus("pose", each, PoseNode.accepts) for each in (wiring, second)]
        monitor, alert, *buses = (stack.enter_context(contextlib.closing(each)) for each in ends)
        nodes, seconds = [PoseNode(Config(), tmp_path, site=True) for _ in buses], iter(range(1, 10**6))

        def all_have_it():
            for bus, node in zip(buses, nodes, strict=True):
                bus.views_wanted()
                for message in bus.announced():
                    list(node.handle(message))
                for outgoing in node.tick(next(seconds)):
                    bus.send(*outgoing)
            monitor.pump(0.01, started=False)
            if alert.receive(0.01):
                alert.send(Topic.REPORTS, tables)
            return all(node._models.of("camera", "door").name == "taught@1" for node in nodes)

        wait_for(all_have_it)
        assert not list(nodes[0].tick(10**7))
