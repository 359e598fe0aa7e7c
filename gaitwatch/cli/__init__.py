"""The command line. Exit 0 on success, 2 for a bad call, config or input, and 1 for a fault."""

import importlib
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from gaitwatch.cli.commands import COMMANDS
from gaitwatch.gait.errors import InputError
from gaitwatch.stream.errors import NodeFailure, SetupError
from gaitwatch.stream.logs import log_to_stderr


def _show_version(wanted: bool) -> None:
    if wanted:
        print(version("gaitwatch"))
        raise typer.Exit


def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Watches a corridor and reports limps while the person is still walking."""


def build_app(arguments: list[str]) -> typer.Typer:
    """Only the command that is called gets imported."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        module, function = COMMANDS[name].split(":")
        command = getattr(importlib.import_module(f"{__name__}.{module}"), function)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> int:
    log_to_stderr()
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        return build_app(arguments)(arguments, prog_name="gaitwatch", standalone_mode=False) or 0
    except typer.TyperException as error:
        return _fail(f"{error.format_message()} (see --help)", 2)
    except (InputError, SetupError) as error:
        return _fail(str(error), 2)
    except NodeFailure as error:
        return _fail(str(error), 1)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)


def _fail(message: str, code: int) -> int:
    print("gaitwatch:", " ".join(message.splitlines()), file=sys.stderr)
    return code
