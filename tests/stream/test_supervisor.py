import contextlib
import os
import signal
import subprocess
import sys

import pytest

from gaitwatch.stream.errors import NodeFailure, SetupError
from gaitwatch.stream.supervisor import Supervisor
from tests.harness.site import wait_for

CHILD = """
import os, pathlib, sys, time
from gaitwatch.stream.supervisor_pipe import SupervisorPipe
pipe, name = SupervisorPipe(), sys.argv[1]
def note(what):
    with open(pipe.orders.strip(), "a") as diary:
        print(name, what, file=diary)
if name == "refuses":
    pipe.error("the port is taken")
if name in ("refuses", "crashes"):
    os._exit(3)
time.sleep(0.5 * (name == "slow"))
note("ready")
if pipe.ready_and_wait():
    note("go")
while not pipe.stopping:
    pipe.beat()
    time.sleep(0.05)
note("stop")
os._exit(0)
"""


@contextlib.contextmanager
def supervising(diary, *names, restarts=2):
    diary.touch()
    supervisor = Supervisor([sys.executable, "-c", CHILD], dict.fromkeys(names, bytes(diary)), restarts, 2.0)
    try:
        yield supervisor
    finally:
        supervisor.stop()


def until(supervisor, condition):
    wait_for(lambda: supervisor.check() or condition())


def test_nobody_goes_until_all_are_ready_and_they_stop_in_order(tmp_path):
    diary = tmp_path / "diary"
    with supervising(diary, "slow", "quick") as supervisor:
        until(supervisor, lambda: diary.read_text().count("go") == 2)
    lines = diary.read_text().splitlines()
    assert [line.split()[1] for line in lines[:4]] == ["ready", "ready", "go", "go"]
    assert lines[4:] == ["slow stop", "quick stop"]


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
def test_a_dead_or_hung_child_is_replaced(tmp_path, fault):
    diary = tmp_path / "diary"
    with supervising(diary, "quick") as supervisor:
        until(supervisor, lambda: "go" in diary.read_text())
        first = supervisor.pids["quick"]
        os.kill(first, fault)
        until(supervisor, lambda: diary.read_text().count("go") == 2)
        with pytest.raises(ProcessLookupError):
            os.kill(first, 0)


@pytest.mark.parametrize(
    ("name", "error", "words"),
    [("crashes", NodeFailure, "after 2 restarts"), ("refuses", SetupError, "port is taken")],
)
def test_it_gives_up_and_says_why(tmp_path, name, error, words):
    with supervising(tmp_path / "diary", name) as supervisor, pytest.raises(error, match=words):
        until(supervisor, lambda: False)


def test_a_childs_standard_input_is_not_the_pipe_that_its_pipe_waits_on():
    child = (
        "from gaitwatch.stream.supervisor_pipe import *;"
        "life = SupervisorPipe(); os._exit(os.read(0, 1) + life.orders != b'x\\n')"
    )
    with subprocess.Popen([sys.executable, "-c", child], stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"x\n")
        wait_for(lambda: process.poll() is not None)
    assert process.returncode == 0
