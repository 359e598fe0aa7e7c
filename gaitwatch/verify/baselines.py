"""What a replay is compared with: another replay, a journal, saved walks, or another release's."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES
from gaitwatch.gait.files.tables import read_text
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.verify.journals import journal_at
from gaitwatch.verify.material import Material, period_of
from gaitwatch.verify.walks import Run, Walk, unix_time

_NEEDED = {
    "source": str,
    "gait": str,
    "direction": str,
    "alert": bool,
    "track": int,
    "start_s": int | float,
    "end_s": int | float,
    "reason": str | None,
}


def runs(
    old: Material, new: Material, against: Path | None, release: str | None, twice: bool
) -> tuple[Run, Run]:
    """Before and after. The first is the journal, unless another is named or there are to be two replays."""
    for route in ROUTES:  # before the long part
        new.config.models.load(route)
    if release:
        return _of_release(release, old), new.replayed()
    if against and not journal_at(against):
        return saved_walks(against), new.replayed()
    if not against and twice:
        return old.replayed(), new.replayed()
    if not (against or old.journal):
        raise InputError("give --new-config, --new-model, --release or --against, or the site's --config")
    if not any(each.recorded for each in new.footage):
        raise InputError("only a site's own recordings can be compared with a journal; give those")
    after = new.replayed()  # first, so that a running site has by now journalled all that it had recorded
    site = replace(old, inputs=[str(against)]) if against else old
    spans = [span for each in after.watched.values() for span in each]
    return site.journalled(period_of(spans or [(0, 0)])), after


def save_walks(run: Run, path: Path) -> None:
    """One record a line, as `analyze --json` prints them."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(json.dumps(walk.record) + "\n" for walk in run.walks), encoding="utf-8")


def check_savable(path: Path) -> None:
    """Only an earlier file of walks is written over."""
    if path.exists() and path.stat().st_size:
        try:
            saved_walks(path)
        except InputError:
            raise InputError(
                f"{path}: is not a file of walks, and would be lost; choose another name"
            ) from None


def saved_walks(path: Path) -> Run:
    return Run([Walk(record) for record in _records(read_text(path), str(path))])


def _of_release(program: str, material: Material) -> Run:
    """On the same footage. One that has no `compare` analyzes each camera alone, with nothing learnt."""
    if not shutil.which(program):
        raise InputError(f"{program}: is no program; give the path of the other release's gaitwatch")
    given = {"--config": material.config_file, "--model": material.model, "--source": material.like}
    options = [word for flag, value in given.items() if value for word in (flag, str(value))]
    if not subprocess.run([program, "compare", "--help"], capture_output=True, check=False).returncode:
        with tempfile.TemporaryDirectory(prefix="gaitwatch-") as folder:
            saved = Path(folder) / "walks.jsonl"
            _run(program, "compare", *material.under(None, None).inputs, *options, "--save", str(saved))
            return saved_walks(saved)
    clips = {each.source.url: each.source.name for each in material.footage if not each.recorded}
    return Run(
        [
            Walk(record | {"source": clips.get(url, record["source"])})
            for url in dict.fromkeys(each.source.url for each in material.footage)
            for record in _records(_run(program, "analyze", url, *options, "--json"), program)
        ]
    )


def _run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        why = done.stderr.strip().rpartition("\n")[2]
        raise InputError(f"{command[0]} {command[1]} failed ({why}); give it a --config that it can read")
    return done.stdout


def _records(text: str, origin: str) -> list[Record]:
    records = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            if line.strip() and (record := json.loads(line))["finished"]:
                unix_time(record["time"])
                if not all(isinstance(record[key], kind) for key, kind in _NEEDED.items()):
                    raise TypeError
                records.append(record)
        except (ValueError, KeyError, TypeError):
            advice = "give a journal, or a file from `compare --save` or `analyze --json`"
            raise InputError(f"{origin}: line {number} is no walk record; {advice}") from None
    return records
