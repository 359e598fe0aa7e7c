"""Measures ages without the wall clock, which can be wrong by years."""

import secrets
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self


class Moment(NamedTuple):
    """Can be stored, and compared with by a later process."""

    boot: str
    uptime_s: float

    @classmethod
    def now(cls) -> Self:
        return cls(_boot(), time.monotonic())

    def since(self, then: "Moment") -> float:
        """The time that has surely passed. Across a reboot, none has."""
        return max(0.0, self.uptime_s - then.uptime_s) if self.boot == then.boot else 0.0


@cache
def _boot() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:  # where the system does not tell, each process counts as a boot
        return secrets.token_hex(8)
