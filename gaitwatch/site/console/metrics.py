"""The site's health in Prometheus's form."""

from collections.abc import Iterator

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gaitwatch.site.health import Summary

_GAUGES = {
    "source": {
        "up": "1 while the source delivers frames",
        "paused": "1 while the source is paused",
        "shedding": "1 while frames are dropped for lack of capacity",
        "shedding_pose": "1 while frames go without pose for lack of capacity",
        "drifting": "1 while its alert rate or coverage is far from its own past",
        "fps": "Frames a second from the source",
        "processed_fps": "Frames a second that are processed",
        "dropped_fps": "Frames a second that are dropped",
    },
    "node": {"up": "1 while the node reports"},
    "sink": {
        "up": "1 while the sink takes events",
        "backlog": "Journalled events that it has yet to pass",
        "refused": "Events that it refused, and that are set aside",
    },
}
_COUNTERS = {
    "source": {
        "frames": "Frames from the source",
        "processed": "Frames that reached the fit node, or were idle",
        "idle": "Frames that were not needed, since nothing moved",
        "dropped": "Frames dropped under load",
        "posed": "Frames that pose looked at",
        "unposed": "Frames that pose should have looked at, and had no time for",
        "passed": "People who passed",
        "judged": "People who got a verdict",
        "reconnects": "Attempts to connect again",
    },
    "node": {
        "network_runs": "Runs of the pose network",
        "restarts": "Times that the node was started again",
        "malformed": "Messages dropped as unreadable",
        "lost": "Messages that were sent and never came",
        "failed": "Messages that the node's logic failed on",
        "alerts": "Alerts journalled",
        "walks": "Finished walks journalled",
        "unjournalled": "Events given up while the journal could not be written",
        "repairs": "Times that the journal was rebuilt while the site ran",
        "unrecorded": "Frames missing from recordings",
    },
    "sink": {"delivered": "Events delivered", "failures": "Attempts that failed"},
}


class _Snapshot(Collector):
    def __init__(self, summary: Summary) -> None:
        self._summary = summary

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("gaitwatch_ok", "1 while the site has no problem", self._summary["ok"])
        for family, table in ((GaugeMetricFamily, _GAUGES), (CounterMetricFamily, _COUNTERS)):
            for label, meanings in table.items():
                for key, meaning in meanings.items():
                    metric = family(f"gaitwatch_{label}_{key}", meaning, labels=[label])
                    for name, health in self._summary[f"{label}s"].items():
                        values = (
                            health
                            | health.get("counts", {})
                            | health.get("coverage", {})
                            | {state: health["state"] == state for state in ("up", "paused")}
                        )
                        if key in values:
                            metric.add_metric([name], float(values[key]))
                    yield metric
        unjudged = CounterMetricFamily(
            "gaitwatch_source_unjudged", "People who got no verdict", labels=["source", "reason"]
        )
        for name, health in self._summary["sources"].items():
            for reason, count in health.get("coverage", {}).get("unjudged", {}).items():
                unjudged.add_metric([name, reason], count)
        yield unjudged


def exposition(summary: Summary) -> bytes:
    return generate_latest(_Snapshot(summary))
