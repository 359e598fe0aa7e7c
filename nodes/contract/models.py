"""The model that judges each source's walks. Every stage that judges gets it here, so they all agree."""

from gaitwatch.gait.evidence import Route
from gaitwatch.gait.verdicts.learning import Biases, without_bias
from gaitwatch.gait.verdicts.methods import Model, model_from_dict
from gaitwatch.nodes.contract.messages import Tables
from gaitwatch.nodes.contract.settings import ModelSettings


class Models:
    """The configured ones, until a site sends those that it has taught."""

    def __init__(self, settings: ModelSettings) -> None:
        self._settings, self._tables = settings, Tables({})
        self._shared: dict[Route, Model] = {}
        self._own: dict[tuple[Route, str], Model] = {}

    def take(self, tables: Tables) -> None:
        if tables != self._tables:
            self._tables, self._shared, self._own = tables, {}, {}

    def of(self, route: Route, source: str) -> Model:
        if route not in self._shared:
            stored = self._tables.models.get(route)
            self._shared[route] = model_from_dict(stored) if stored else self._settings.load(route)
        if (route, source) not in self._own:
            biases: Biases = self._tables.biases.get(route, {})
            self._own[route, source] = without_bias(self._shared[route], biases.get(source, {}))
        return self._own[route, source]
