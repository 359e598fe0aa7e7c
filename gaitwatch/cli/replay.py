"""demo and replay."""

import contextlib
from typing import Annotated

import typer

from gaitwatch.cli import options
from gaitwatch.cli.output import addresses, note, print_event
from gaitwatch.cli.signals import stop_on_signals
from gaitwatch.gait.errors import InputError


def demo(
    fast: options.Fast = False,
    as_json: options.Json = False,
    loop: Annotated[bool, typer.Option("--loop", help="Keep playing until Ctrl-C.")] = False,
    config: options.ConfigFile = None,
) -> None:
    """Replay the bundled simulated walks through the real processes."""
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.judge.replay import demo_clips, follow, scratch_config
    from gaitwatch.nodes.contract.settings import Config
    from gaitwatch.nodes.contract.settings.file import load_config
    from gaitwatch.site.processes import start_pipeline

    if fast and loop:
        raise InputError("--loop plays at the recorded pace; leave out --fast")
    stop_on_signals()
    inputs = Inputs(Config(), loop=loop)
    sources = [source for clip in demo_clips() for source in inputs.sources(clip)]
    with (
        contextlib.suppress(*[KeyboardInterrupt] if loop else []),
        scratch_config(load_config(config), sources) as settings,
        start_pipeline(settings, site=loop, guest=True, fast=fast) as pipeline,
    ):
        from gaitwatch.site.console import serve_console

        assert pipeline.monitor
        with serve_console(settings, pipeline.monitor, guest=True) as address:
            tls = bool(settings.console.cert_file)
            note(f"Simulated walkers. {addresses(address, settings.alerts.endpoint, tls)}")
            for event in follow(pipeline, settings):
                print_event(event.kind, event.record, as_json)


def replay(
    files: options.InputFiles,
    config: options.ConfigFile = None,
    fast: options.Fast = False,
    as_json: options.Json = False,
    model: options.ModelFile = None,
    fps: options.Fps = None,
    slow_motion: options.SlowMotion = None,
    rotate: options.Rotate = None,
    like: options.LikeSource = None,
    deliver: Annotated[
        bool, typer.Option("--deliver", help="Also send to the config's MQTT and webhooks.")
    ] = False,
) -> int:
    """Send files through the real processes, then exit."""
    from gaitwatch.gait.evidence import ROUTES
    from gaitwatch.gait.pose.weights import find_weights
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.judge.orientation import set_upright
    from gaitwatch.judge.replay import follow, scratch_config
    from gaitwatch.nodes.acquire.sources import first_sample
    from gaitwatch.nodes.alert.delivery import sink_names
    from gaitwatch.nodes.contract.settings.file import load_config
    from gaitwatch.site.processes import start_pipeline

    stop_on_signals()
    site = load_config(config, model)
    for route in ROUTES:
        site.models.load(route)
    inputs, sources, refused = (
        Inputs(site, like, fps=fps, slow_motion=slow_motion, rotate_deg=rotate),
        [],
        False,
    )
    weights = find_weights(site.models.weights_dir)
    for file in files:
        try:
            found = inputs.sources(file)
            if len(found) == 1:  # a source that was down throughout does not spoil a recording of several
                first_sample(found[0])
                found = [set_upright(found[0], weights)] if weights else found
            sources += found
        except InputError as error:
            note(f"gaitwatch: {error}")
            refused = True
    if sink_names(site) and not deliver:
        note("MQTT and webhooks get nothing from a replay without --deliver.")
    if sources:
        with (
            scratch_config(site, sources, deliver) as settings,
            start_pipeline(settings, site=False, guest=True, fast=fast) as pipeline,
        ):
            walks = 0
            for event in follow(pipeline, settings):
                print_event(event.kind, event.record, as_json)
                walks += event.kind == "walk"
                refused |= event.record.get("state") == "down"
        if not walks:
            counting = site.journal.keep == "alerts" or site.journal.count_only
            note(
                "No walk was kept; the config's [journal] only counts some." if counting else "Nobody walked."
            )
    return 2 if refused else 0
