#!/usr/bin/env python3
"""Sets up .venv with the pinned versions, then runs something in it. Needs only Python 3.11+ and pip.

python3 run.py demo         or any other gaitwatch command
python3 run.py test         further arguments go to pytest
python3 run.py lint         ruff, mypy and the import layers
python3 run.py benchmark    further arguments go to benchmarks/__main__.py
python3 run.py validate     measures accuracy and rewrites its table; --check only compares
python3 run.py sweep        varies hand-set parameters, and prints the figures that move
python3 run.py retrain      makes a shipped model again: camera, joints, skeleton, ...
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
MODULES = {
    # One worker more than two cores, since the tests of a running site mostly wait.
    "test": ["pytest", "-n", "3", "--dist", "worksteal"],
    "benchmark": ["benchmarks"],
    "validate": ["validation"],
    "sweep": ["validation.sweep"],
    "retrain": ["validation.retrain"],
}


def set_up(extras: str) -> None:
    pins = ROOT / "constraints.txt"
    wanted = hashlib.sha256(pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-{extras or 'base'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv; this takes a minute or two, once.", file=sys.stderr)
    if not any(VENV.glob("installed-*")):
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    project = f".[{extras}]" if extras else "."
    install = ["install", "--quiet", "--disable-pip-version-check", "-c", pins.name, "-e", project]
    subprocess.run([PYTHON, "-m", "pip", *install], check=True, cwd=ROOT, stdout=sys.stderr)
    stamp.write_text(wanted)


def main(job: str = "--help", *arguments: str) -> int:
    if job == "lint":
        set_up("lint")
        tools = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
        return max(subprocess.call([BIN / tool, *flags], cwd=ROOT) for tool, *flags in tools)
    if job in MODULES:
        set_up("test")
        os.chdir(ROOT)
        command = [PYTHON, "-m", *MODULES[job], *arguments]
    else:
        set_up("simulator" if job == "simulate" else "")
        if job == "demo":  # without them it says what is missing, and goes on
            subprocess.call(
                [BIN / "gaitwatch", "weights", "install", "--timeout", "3"], stdout=subprocess.DEVNULL
            )
        command = [BIN / "gaitwatch", job, *arguments]
    if os.name != "nt":  # so that signals go straight to it
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("gaitwatch needs Python 3.11 or newer")
    try:
        sys.exit(main(*sys.argv[1:]))
    except subprocess.CalledProcessError:
        sys.exit("The set-up failed; see above. On Debian and Ubuntu, venv is the package python3-venv.")
