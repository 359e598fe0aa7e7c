from tests.harness.hosts import LIMP, cabled, inside, partition, ray_failover, states
from tests.harness.site import CLIPS, Site, gaitwatch, wait_for


def posed(walks):
    """The sources of those that have a measure which only joints give."""
    return {walk["source"] for walk in walks if "stride_time_s" in walk["measures"]}


def test_the_pipeline_recovers_from_a_partition_by_itself(tmp_path):
    server, _ = partition(tmp_path, seconds=30)
    assert states(server, "door")[-4:] == ["up", "down", "up", "stopped"]
    assert "restarting" not in server.log


def test_ray_moves_the_sources_of_a_dead_machine_and_their_pose(tmp_path, pose_weights):
    site, before, _ = ray_failover(tmp_path, until=lambda walks: posed(walks) == {"east", "west"})
    alerts = site.events("alert")
    assert alerts[: len(before)] == before and {alert["source"] for alert in alerts[len(before) :]} == {
        "east",
        "west",
    }


def test_pose_runs_on_a_second_machine_which_alone_has_the_weights(tmp_path, weights_folder):
    gaitwatch("keygen", tmp_path / "bus")
    bus = {"pose": "tcp://192.0.2.2:5571", "fit": "tcp://192.0.2.1:5572", "monitor": "tcp://192.0.2.1:5573"}
    settings = {
        "sources": [{"name": "door", "url": LIMP, "loop": True}],
        "bus": bus | {"key_file": tmp_path / "bus.key_secret"},
    }
    with (
        cabled() as (first, second),
        Site(tmp_path / "server", **settings) as server,
        Site(tmp_path / "poser", models={"weights_dir": weights_folder}, **settings) as poser,
    ):
        rest = [f"--node={node}" for node in ("acquire", "silhouette", "fit", "infer", "alert")]
        poser.start("run", poser.config, "--node=pose", prefix=inside(second))
        server.start("run", server.config, *rest, prefix=inside(first))
        wait_for(lambda: posed(walk for walk in server.events("walk") if walk["alert"]))
        assert list(poser.nodes()) == ["pose"] and "pose" not in server.nodes()


def test_a_node_run_apart_needs_addresses(tmp_path):
    result = gaitwatch(
        "run", Site(tmp_path, [{"name": "a", "url": CLIPS / "normal.mp4"}]).config, "--node", "acquire"
    )
    assert result.returncode == 2 and "fit, monitor, silhouette under [bus]" in result.stderr
