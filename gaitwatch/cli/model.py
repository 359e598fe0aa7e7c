"""model show, export and import."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.gait.verdicts.methods import Model
    from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

model = typer.Typer(help="Show a model, or exchange its network as Hugin NET or BIF.", rich_markup_mode=None)
_NAME_HELP = "A model file, or `skeleton` or `camera` for a shipped one."
ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=_NAME_HELP)]


def _load(name: str) -> "Model":
    from gaitwatch.gait.verdicts.methods import load_model, shipped_model

    if name == "skeleton":
        return shipped_model("skeleton")
    return shipped_model("camera") if name == "camera" else load_model(name)


def _load_network(name: str) -> "NetworkModel":
    from gaitwatch.gait.verdicts.methods.fused import FusedModel
    from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

    loaded = _load(name)
    if isinstance(loaded, FusedModel):
        loaded = loaded.outline or loaded.joints or loaded
    if not isinstance(loaded, NetworkModel):
        raise InputError(f"{name}: the method {loaded.header.method} has no network; use dbn or kozlow")
    return loaded


@model.command()
def show(name: ModelName, as_json: options.Json = False) -> None:
    """Print a model's settings and nodes; with --json, its whole tables."""
    loaded = _load(name)
    header, tables = loaded.header.model_dump(), loaded.tables()
    if as_json:
        print(json.dumps(header | {"tables": tables}))
        return
    for key, value in header.items():
        print(f"{key:16}{', '.join(value) if isinstance(value, list) else value}")
    for table, content in tables.items():
        print(f"P({table} | {', '.join(content['parents'])}): {' '.join(content['states'])}")


@model.command()
def export(name: ModelName, out: Annotated[Path, typer.Option(help="A .net or .bif file.")]) -> None:
    """Write two slices of a model's network as Hugin NET or BIF."""
    from gaitwatch.gait.verdicts.dbn.interchange import write_network

    loaded = _load_network(name)
    write_network(out, loaded.network, loaded.header.prior())


@model.command("import")
def import_(
    network: Annotated[Path, typer.Argument(metavar="NETWORK", help="A .net or .bif file.")],
    name: Annotated[str, typer.Option("--into", metavar="MODEL", help=_NAME_HELP)],
    out: Annotated[Path, typer.Option(help="The model file to write.")],
) -> None:
    """Make a model that has the tables of a Hugin NET or BIF file, and all else from another model."""
    from gaitwatch.gait.verdicts.dbn.interchange import read_network
    from gaitwatch.gait.verdicts.methods import save_model
    from gaitwatch.gait.verdicts.methods.catalogue import name_by_digest
    from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

    base = _load_network(name)
    save_model(
        out, name_by_digest(NetworkModel(base.header, base.reader, read_network(network, base.network)))
    )
