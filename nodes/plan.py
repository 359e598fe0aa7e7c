"""A node's orders."""

from pathlib import Path

from pydantic import BaseModel

from nodes.settings import Config
from stream.bus import Wiring


class Plan(BaseModel):
    config: Config
    wiring: Wiring
    socket_folder: Path | None = None
    """Removed by the nodes if the supervisor dies."""
    run_id: str
    site: bool
    """A site outlives its faults. A replay stops at the first."""
    fast: bool = False
    """Files are read flat out, not at their recorded pace."""
