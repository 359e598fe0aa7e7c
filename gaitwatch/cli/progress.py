"""A bar for reading a long file, on a terminal only."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path


@contextlib.contextmanager
def reading(path: str) -> Iterator[Callable[[object], None] | None]:
    """Gives what to call with each message."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    from gaitwatch.nodes.contract.messages import Sampled

    # What is printed goes above the bar, unless it goes to a file or a pipe.
    console = Console(stderr=True, soft_wrap=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(escape(Path(path).name), total=_duration_s(path))

        def advance(message: object) -> None:
            if isinstance(message, Sampled):
                bar.update(task, completed=message.sample.time_s)

        yield advance


def _duration_s(path: str) -> float | None:
    import av

    if Path(path).suffix.lower() not in (".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".ts"):
        return None
    with contextlib.suppress(av.FFmpegError, ValueError), av.open(str(Path(path).absolute())) as file:
        return file.duration and file.duration / av.time_base
    return None
