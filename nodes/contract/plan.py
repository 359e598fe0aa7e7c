"""A node's orders."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict

from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.bus import Wiring


class Plan(BaseModel):
    model_config = ConfigDict(hide_input_in_errors=True)

    config: Config
    wiring: Wiring
    socket_folder: Path | None = None
    """Removed by the nodes if the supervisor dies."""
    weights: Path | None = None
    """The folder of the pose network's files. Without one there is no pose node."""
    run_id: str
    site: bool
    """A site outlives its faults. A replay stops at the first."""
    guest: bool = False
    """A demo or replay, which must not get in the way of a site that runs from the same configuration."""
    fast: bool = False
    """Files are read flat out, not at their recorded pace."""

    @property
    def posing(self) -> bool:
        """Whether there is a pose node, here or at an address."""
        return bool(self.weights or self.config.bus.pose)
