#!/usr/bin/env python3
"""Installs gaitwatch and its pose weights from this folder alone, into an environment of their own."""

import argparse
import hashlib
import json
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

BUNDLE = Path(__file__).resolve().parent
MANIFEST = "manifest.json"


def this_python() -> str:
    version = "{}.{}".format(*sys.version_info)
    return f"{platform.python_implementation()} {version} on {platform.system()} {platform.machine()}"


def checked_wheels() -> list[Path]:
    """Before anything is written, so that a bad copy leaves nothing half installed."""
    try:
        manifest = json.loads((BUNDLE / MANIFEST).read_bytes())
    except (OSError, ValueError):
        sys.exit(f"{BUNDLE}: has no whole {MANIFEST}; run the install.py of a folder that bundle.py made")
    if manifest["python"] != this_python():
        sys.exit(f"This bundle is for {manifest['python']}, and this is {this_python()}; make one for it")
    for name, digest in manifest["sha256"].items():
        file = BUNDLE / name
        if not file.is_file() or hashlib.sha256(file.read_bytes()).hexdigest() != digest:
            sys.exit(f"{file}: is missing or damaged; copy the bundle again")
    return [BUNDLE / name for name in manifest["sha256"] if name.startswith("wheels/")]


def install(wheels: list[Path], target: Path) -> Path:
    """Gives the command. It uses the bundle's pip, since Debian's Python comes without one."""
    venv.create(target, symlinks=os.name != "nt")
    programs = target / ("Scripts" if os.name == "nt" else "bin")
    pip = next(wheel for wheel in wheels if wheel.name.startswith("pip-")) / "pip"
    options = ["--quiet", "--no-index", "--no-deps", "--ignore-installed", "--no-warn-script-location"]
    subprocess.run([programs / "python", pip, "--isolated", "install", *options, *wheels], check=True)
    places = ["--from", str(BUNDLE / "weights"), "--to", str(target / "share" / "gaitwatch" / "weights")]
    subprocess.run([programs / "gaitwatch", "weights", "install", *places], check=True)
    return programs / "gaitwatch"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", type=Path, help="a new folder, such as /opt/gaitwatch")
    target = parser.parse_args().target.absolute()
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        sys.exit(f"{target}: exists, and is not an empty folder; choose another name")
    try:
        print(f"Installed {install(checked_wheels(), target)}")
    except (OSError, subprocess.CalledProcessError) as error:
        why = error if isinstance(error, OSError) else "see above"
        sys.exit(f"The install failed ({why}). Delete {target} before you try again.")


if __name__ == "__main__":
    main()
