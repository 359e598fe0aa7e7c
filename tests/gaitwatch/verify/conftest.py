import json

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.verify.material import Material
from tests.harness.hall import passing, record
from tests.harness.site import Site

WALKED = {
    "side": ("A", 90, ["normal", "left_limp", "right_limp"]),
    "front": ("A", 20, ["normal", "left_limp", None]),
    "gate": ("B", 90, ["left_limp", "normal"]),
}


@pytest.fixture
def hall(tmp_path, monkeypatch):
    """The folder of a site with two lanes and their recordings, as the working folder."""
    monkeypatch.chdir(tmp_path)
    for name, (_, heading_deg, gaits) in WALKED.items():
        path = tmp_path / "state" / "recordings" / name / "20260309T100000.000000Z.mcap"
        record(path, name, passing(gaits, heading_deg))
    return Site(tmp_path, sources())


def sources(**changes):
    return [
        {"name": name, "url": f"rtsp://user:hunter2@127.0.0.1/{name}", "lane": lane} | changes.get(name, {})
        for name, (lane, *_) in WALKED.items()
    ]


@pytest.fixture
def journalled(hall):
    """The same site with a journal, and its walks."""
    records = [walk.record for walk in Material([], hall.config).replayed().walks]
    with Journal(hall.folder / "state" / "journal.sqlite") as journal:
        for each in records:
            journal.append(Event("walk", each))
    return records


@pytest.fixture
def run(capsys):
    def command(line, code=0):
        capsys.readouterr()
        found = main(line.split())
        out, err = capsys.readouterr()
        assert found == code, out + err
        return json.loads(out) if "--json" in line else out + err

    return command
