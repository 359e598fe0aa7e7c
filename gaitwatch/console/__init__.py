"""The site's web address: the operator's page, its JSON API, /metrics and /healthz."""

import contextlib
import socket
import threading
from collections.abc import Iterator

import uvicorn

from gaitwatch.console.api import build_app
from gaitwatch.monitor import Monitor
from nodes.settings import Config
from stream.errors import SetupError

_MAX_CONNECTIONS = 200


@contextlib.contextmanager
def serve_console(config: Config, monitor: Monitor) -> Iterator[None]:
    app, console = build_app(config, monitor), config.console
    try:
        family = socket.AF_INET6 if ":" in console.host else socket.AF_INET
        listener = socket.create_server((console.host, console.port), family=family)
    except OSError as error:
        raise SetupError(
            f"cannot listen on {console.address}: {str(error.strerror).partition(' (')[0]}; "
            "stop what is using it, or choose another console.address"
        ) from None
    server = uvicorn.Server(
        uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,
            limit_concurrency=_MAX_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
    )
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(2.0)
