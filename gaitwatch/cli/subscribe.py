"""subscribe."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import note, print_record
from gaitwatch.cli.signals import stop_on_signals
from gaitwatch.receive.subscription import subscribe as open_subscription
from gaitwatch.stream.topics import DEFAULT_ENDPOINT, EVENT_KINDS

_PATIENCE_S = 5.0


def subscribe(
    endpoint: Annotated[str, typer.Argument(metavar="[ENDPOINT]")] = DEFAULT_ENDPOINT,
    since: Annotated[int | None, typer.Option(metavar="SEQ", help="First catch up on all after SEQ.")] = None,
    as_json: options.Json = False,
    everything: Annotated[bool, typer.Option("--all", help="Finished walks and source status too.")] = False,
    source: Annotated[str | None, typer.Option(help="Only this source.")] = None,
    key: Annotated[Path | None, typer.Option(help="This client's .key_secret file, for CURVE.")] = None,
    server_key: Annotated[Path | None, typer.Option(help="The site's .key file, for CURVE.")] = None,
) -> None:
    """Print alerts until Ctrl-C."""
    stop_on_signals()
    kinds = EVENT_KINDS if everything else ("alert",)
    with (
        contextlib.suppress(KeyboardInterrupt),
        open_subscription(
            endpoint, since=since, kinds=kinds, source=source, key=key, server_key=server_key
        ) as records,
    ):
        if first := records.get(_PATIENCE_S):
            print_record(first, as_json)
        elif not records.connected:
            note(f"No answer from {endpoint} yet: it is not running, or it does not allow this key. Waiting.")
        for record in records:
            print_record(record, as_json)
