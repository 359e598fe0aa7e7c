"""The model that a configuration chooses for each route."""

from gait.errors import InputError
from gait.evidence import Route
from gait.methods import Model, completed, load_model, shipped_model
from nodes.settings import ModelSettings

ROUTES: tuple[Route, ...] = ("camera", "skeleton")


def configured_model(settings: ModelSettings, route: Route) -> Model:
    path = getattr(settings, route)
    model = load_model(path) if path else shipped_model(route)
    if model.route != route:
        raise InputError(f"{path}: this is a {model.route} model; name it as models.{model.route}")
    return completed(model)
