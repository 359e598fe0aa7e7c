"""Whatever `check` passes must work."""

import pytest

from gaitwatch.nodes.contract.settings import Config
from gaitwatch.setup.checks import run_checks
from gaitwatch.site import capacity
from gaitwatch.stream.curve import make_keys
from gaitwatch.stream.sockets import free_port, listen


@pytest.mark.parametrize("fault", ["none", "keys", "recording", "bus.fit", "bus.infer", "alerts"])
def test_what_would_stop_a_run_is_found(tmp_path, fault):
    public, secret = make_keys(tmp_path / "bus")
    address = f"127.0.0.1:{free_port()}"
    with listen("127.0.0.1:0") as taken:
        faults = {
            "keys": {"bus": {"key_file": public}},
            "recording": {"recording": {"dir": secret / "recordings"}},
            "bus.fit": {"bus": {"fit": "tcp://{}:{}".format(*taken.getsockname())}},
            "bus.infer": {"bus": {"infer": f"ipc://{tmp_path}/absent/infer"}},
            "alerts": {"alerts": {"endpoint": f"tcp://{address}"}},
        }
        sound = {"alerts": {"endpoint": f"tcp://127.0.0.1:{free_port()}"}, "console": {"address": address}}
        config = Config(state_dir=tmp_path, **sound | faults.get(fault, {}))
        failed = [finding.subject for finding in run_checks(config) if not finding.ok]
    assert failed == {"none": [], "alerts": ["alerts", "console"]}.get(fault, [fault])


def test_more_sources_than_the_workers_can_carry_are_named_before_any_is_opened(monkeypatch):
    monkeypatch.setattr(capacity, "core_count", lambda: 4)
    sources = [{"name": f"door{number}", "url": "absent.mp4"} for number in range(1000)]
    [finding] = run_checks(Config(sources=sources))
    assert not finding.ok and "1000 sources do not fit" in finding.text and "workers to 21" in finding.text
    assert "about 42 cores" in capacity.check_capacity(1000, workers=21)
    assert "workers to 2" in capacity.check_capacity(60, workers=1)
    assert capacity.check_capacity(60, workers=2) is None
