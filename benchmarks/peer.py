"""CPU for real clips against myogait, which runs the same landmark network, in an environment of its own."""

import subprocess
import sys
import time
from pathlib import Path

import cv2

import gaitwatch

_PACKAGES = ("myogait==0.9.2", "mediapipe==0.10.21")  # which has no build past Python 3.12
# Refused its download, it falls back on the network in MediaPipe's wheel, which is ours.
_PROGRAM = """
import contextlib, logging, sys, time
import myogait, myogait.models.mediapipe as backend

def refuse(_path):
    raise OSError("no download")

backend._ensure_model = refuse
logging.disable()
for line in sys.stdin:
    began_s = time.process_time()
    with contextlib.redirect_stdout(sys.stderr), contextlib.suppress(ValueError):  # it finds no gait in some
        myogait.run_pipeline(line.strip(), model="mediapipe")
    print(time.process_time() - began_s, flush=True)
"""


def measure(clips: list[Path]) -> tuple[float, float]:
    """Our mean CPU a clip and theirs, clip by clip in turn, after one to warm up."""
    cv2.setNumThreads(1)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    ours_s, theirs_s = [], []
    with subprocess.Popen([_their_python(), "-c", _PROGRAM], text=True, bufsize=1, **pipes) as peer:
        for clip in (clips[-1], *clips):
            print(clip, file=peer.stdin)
            theirs_s.append(float(peer.stdout.readline()))
            began_s = time.process_time()
            gaitwatch.analyze(clip)
            ours_s.append(time.process_time() - began_s)
    return sum(ours_s[1:]) / len(clips), sum(theirs_s[1:]) / len(clips)


def _their_python() -> Path:
    python = Path(sys.prefix, "peer", "bin", "python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *_PACKAGES], check=True)
    return python
