import sys

import pytest

from tests.harness.storm import weather


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_every_journalled_alert_reaches_every_sink_through_kills_and_faults(tmp_path):
    outcome = weather(tmp_path, kills=30)
    assert all(outcome.faults[fault] for fault in ("broker", "webhook", "disk", "lock", "clock"))
    assert len(outcome.journalled) >= 20, "every life but the few that are locked out should journal an alert"
    assert (outcome.twice, outcome.vanished) == (0, 0)
    assert [outcome.missing(sink) for sink in ("ZeroMQ", "MQTT", "Webhook")] == [0, 0, 0]
    assert outcome.received["ZeroMQ"] == outcome.journalled
