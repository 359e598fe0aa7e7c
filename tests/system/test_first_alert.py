"""From a camera's address to an alert, with no file edited by hand."""

import json
import subprocess

from gaitwatch.stream.sockets import free_port
from tests.harness.servers import RtspCamera
from tests.harness.site import CLIPS, GAITWATCH, Site, gaitwatch, wait_for


def test_init_run_and_subscribe_give_an_alert_from_an_rtsp_camera(tmp_path):
    folder, printed = tmp_path / "new", tmp_path / "alerts"
    endpoint, console = f"tcp://127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    with RtspCamera(CLIPS / "left_limp.mp4", "viewer1", "s3cr@t") as camera, Site(tmp_path) as site:
        url = camera.url.replace("//", "//viewer1:s3cr@t@")
        flags = "--out", folder / "site.toml", "--alerts", endpoint, "--console", console
        made = gaitwatch("init", url, *flags, stdin=subprocess.DEVNULL)
        assert made.returncode == 0, made.stderr
        site.start("run", folder / "site.toml")
        command = [*GAITWATCH, "subscribe", endpoint, "--since", "0", "--json"]
        with printed.open("w") as out, subprocess.Popen(command, stdout=out) as subscriber:
            try:
                wait_for(lambda: "\n" in printed.read_text())
            finally:
                subscriber.terminate()
    alert = json.loads(printed.read_text().splitlines()[0])
    assert (alert["source"], alert["gait"], alert["alert"]) == ("camera-1", "left_limp", True)
    assert alert["evidence"] == [finding["text"] for finding in alert["findings"]] != []
    assert "s3cr" not in made.stdout + made.stderr + site.log + (folder / "site.toml").read_text()
    assert not list(folder.rglob("*.jpg"))
