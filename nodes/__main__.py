"""A node's process: the supervisor runs `python -m gaitwatch.nodes NAME`, with its plan on standard input."""

import contextlib
import gc
import importlib
import logging
import os
import sys
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.logs import log_to_stderr
from gaitwatch.stream.supervisor_pipe import SupervisorPipe

_OBJECTS_BETWEEN_COLLECTIONS_AT_START = 200_000
"""Imports make little garbage, and looking for it took a sixth of their time."""


def main(name: str) -> int:
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS_AT_START)
    pipe = SupervisorPipe()
    log_to_stderr()
    from gaitwatch.nodes.contract.plan import Plan
    from gaitwatch.stream.runner import Runner

    plan = Plan.model_validate_json(pipe.orders)
    role = name.partition("-")[0]
    try:
        node = importlib.import_module(f"gaitwatch.nodes.{role}.node").build(plan)
        if cv2 := sys.modules.get("cv2"):
            cv2.setNumThreads(1)
        gc.freeze()  # or each full collection walks all of Numba, and stalls the node
        gc.set_threshold(*usual)
        Runner(name, role, node, plan.wiring, pipe, plan.site, Plan.model_validate_json).run()
    except (InputError, SetupError) as error:
        pipe.error(str(error))
        return 2
    except Exception:
        logging.exception("%s failed", name)
        return 1
    finally:
        if pipe.orphaned and plan.socket_folder:
            _tidy(plan.socket_folder)
    return 0


def _tidy(folder: Path) -> None:
    with contextlib.suppress(OSError):
        for socket_file in folder.iterdir():
            socket_file.unlink(missing_ok=True)
        folder.rmdir()


if __name__ == "__main__":
    # A thread blocked in a camera's driver would hold up an ordinary exit.
    os._exit(main(sys.argv[1]))
