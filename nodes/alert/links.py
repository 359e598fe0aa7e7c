"""Tells another program where the console shows a walk."""

from dataclasses import replace

from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config


class Links:
    """`served` is false for a demo or a replay, whose walks the site's console will never have."""

    def __init__(self, config: Config, snapshots: Snapshots, served: bool) -> None:
        self._console = config.console.public_url if served else None
        self._snapshots = snapshots

    def add(self, event: Event) -> Event:
        if event.kind == "status" or not self._console:
            return event
        walk_id = event.record["id"]
        snapshot = f"{self._console}/api/walks/{walk_id}/snapshot" if self._snapshots.find(walk_id) else None
        links = {"walk": f"{self._console}/#walks?walk={walk_id}", "snapshot": snapshot}
        return replace(event, record=event.record | {"links": links})
