"""The one log format of every process."""

import logging


def log_to_stderr() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%H:%M:%S")
    # Other libraries stay at warnings: at INFO, httpx logs whole URLs.
    logging.getLogger("gaitwatch").setLevel(logging.INFO)
