"""run, check, record and keygen: the commands of whoever installs a site."""

import base64
import contextlib
import logging
import secrets
import socket
from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import addresses
from gaitwatch.cli.signals import note_hangups, stop_on_signals
from gaitwatch.gait.errors import InputError
from gaitwatch.stream.topics import NODES

log = logging.getLogger(__name__)


def run(
    config: options.SiteFile,
    roles: Annotated[
        list[str] | None,
        typer.Option("--node", help=f"Run only this node here: {', '.join(NODES)}. Repeatable."),
    ] = None,
    acquired: Annotated[
        list[str] | None, typer.Option("--source", help="Open only this source here. Repeatable.")
    ] = None,
    ray: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Place the sources on this Ray cluster.")
    ] = None,
) -> None:
    """Run a site until stopped. SIGHUP reloads its config."""
    stop_on_signals()
    hangups = note_hangups()  # before the imports, which take a while
    from gaitwatch.nodes.contract.settings.file import load_site
    from gaitwatch.site.lifecycle import Reloads, open_site

    reloads = Reloads(config, hangups)
    settings = load_site(config)
    _check_choice("--node", roles, list(NODES))
    _check_choice("--source", acquired, [source.name for source in settings.sources])
    if ray and (roles or acquired):
        raise InputError("--ray places the nodes itself; leave out --node and --source")
    if ray:
        from gaitwatch.site.cluster import open_cluster_site

        site = open_cluster_site(settings, reloads, ray)
    else:
        label = socket.gethostname() if acquired else ""
        site = open_site(settings, reloads, roles or NODES, acquired, label)
    with contextlib.suppress(KeyboardInterrupt), site as pipeline:
        while not pipeline.supervisor.started:
            pipeline.step()
        if pipeline.monitor:
            tls = bool(settings.console.cert_file)
            log.info("running. %s", addresses(settings.console.address, settings.alerts.endpoint, tls))
            if trial := [source.name for source in settings.sources if settings.on_trial(source.name)]:
                log.warning("on trial, so sending no alerts: %s", ", ".join(trial))
        else:
            log.info("running %s", ", ".join(pipeline.supervisor.pids))
        while True:
            pipeline.step()


def check(
    config: options.SiteFile,
    seconds: Annotated[
        float, typer.Option(min=0, help="Watch each view for this long; 0 for not at all.")
    ] = 10,
) -> int:
    """Validate a config, try each source and sink, and say what to mend."""
    from gaitwatch.nodes.contract.settings.file import load_site
    from gaitwatch.setup.checks import run_checks

    failed = 0
    for finding in run_checks(load_site(config), seconds):
        mark = "MEND" if not finding.ok else "ok? " if finding.doubtful else "ok  "
        print(f"{mark} {finding.subject}: {finding.text}", flush=True)
        failed += not finding.ok
    if failed:
        raise InputError(f"{config}: {failed} to mend, marked MEND above")
    return 0


def record(
    config: options.SiteFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .mcap file to write.")],
    outlines: Annotated[bool, typer.Option("--outlines", help="Keep outlines only, and no images.")] = False,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this long, not at Ctrl-C.")] = None,
) -> None:
    """Save what the sources deliver."""
    from gaitwatch.nodes.contract.settings.file import load_site
    from gaitwatch.site.capture import record_sources

    stop_on_signals()
    for name, count in record_sources(load_site(config), out, outlines, seconds).items():
        print(f"{name}: {count} frames in {out}")


def keygen(
    stem: Annotated[
        Path | None, typer.Argument(metavar="[NAME]", help="Writes NAME.key and NAME.key_secret.")
    ] = None,
    webhook: Annotated[
        bool, typer.Option("--webhook", help="Print a webhook signing secret instead.")
    ] = False,
) -> None:
    """Make a CURVE key pair, or a webhook secret."""
    from gaitwatch.stream.curve import make_keys

    if webhook == bool(stem):
        raise InputError("give a name for the keys, such as keys/site, or --webhook")
    if stem:
        print("{} may be shared; keep {} secret".format(*make_keys(stem)))
    else:
        print("whsec_" + base64.b64encode(secrets.token_bytes(32)).decode())


def _check_choice(flag: str, chosen: list[str] | None, known: list[str]) -> None:
    if unknown := [name for name in chosen or () if name not in known]:
        raise InputError(f"{flag} {unknown[0]} is unknown; choose from {', '.join(known)}")
