from tests.harness.hosts import partition, ray_failover, states
from tests.harness.site import CLIPS, Site, gaitwatch


def test_the_pipeline_recovers_from_a_partition_by_itself(tmp_path):
    server, _ = partition(tmp_path, seconds=30)
    assert states(server, "door")[-3:] == ["up", "down", "up"]
    assert "restarting" not in server.log


def test_ray_moves_the_sources_of_a_dead_machine(tmp_path):
    site, before, _ = ray_failover(tmp_path)
    alerts = site.events("alert")
    assert alerts[: len(before)] == before and {alert["source"] for alert in alerts[len(before) :]} == {
        "east",
        "west",
    }


def test_a_node_run_apart_needs_addresses(tmp_path):
    result = gaitwatch(
        "run", Site(tmp_path, [{"name": "a", "url": CLIPS / "normal.mp4"}]).config, "--node", "acquire"
    )
    assert result.returncode == 2 and "fit, monitor, silhouette under [bus]" in result.stderr
