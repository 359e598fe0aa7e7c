"""One worker for each configured sink, while sinks are added, changed and removed."""

from collections.abc import Iterator

from gaitwatch.nodes.alert.delivery import SinkWorker, sink_makers
from gaitwatch.nodes.contract.settings import Config

_STOP_PATIENCE_S = 1.5
"""For all of them together, since a node has only a few seconds in which to stop."""


class SinkWorkers:
    """A guest has no `site_id`."""

    def __init__(self, config: Config, site_id: str | None) -> None:
        self._site_id = site_id
        self._running: dict[str, tuple[object, SinkWorker]] = {}
        self._leaving: dict[str, SinkWorker] = {}
        self._wanted: Config | None = config
        self.renew()

    def __iter__(self) -> Iterator[SinkWorker]:
        return (worker for _, worker in self._running.values())

    def configure(self, config: Config) -> None:
        self._wanted = config

    def renew(self) -> None:
        """Call each second. A changed sink starts again once its old worker is gone, at the same cursor."""
        if (config := self._wanted) is None:
            return
        makers = sink_makers(config, self._site_id)
        settings = {name: make.args[0] for name, make in makers.items()}
        for name, (made_with, worker) in list(self._running.items()):
            if made_with == settings.get(name):
                worker.configure(config)
            else:
                worker.stop(0)
                self._leaving[name] = self._running.pop(name)[1]
        self._leaving = {name: worker for name, worker in self._leaving.items() if worker.running}
        sources = [source.name for source in config.sources]
        for name, make in makers.items():
            if name not in self._running and name not in self._leaving:
                self._running[name] = settings[name], SinkWorker(name, make(), config.journal_path, sources)
        if not self._leaving:
            self._wanted = None

    def stop(self) -> None:
        for worker in self:
            worker.stop(_STOP_PATIENCE_S / len(self._running))
