"""The site's web address: the operator's page, its JSON API, /metrics and /healthz."""

import contextlib
import socket
import threading
from collections.abc import Iterator

import uvicorn

from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console.api import build_app
from gaitwatch.site.console.connections import Impatient
from gaitwatch.site.console.tls import check_certificate
from gaitwatch.site.listener import Monitor
from gaitwatch.site.reloading.reloader import Reloader
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.sockets import listen


@contextlib.contextmanager
def serve_console(
    config: Config, monitor: Monitor, guest: bool = False, reloader: Reloader | None = None
) -> Iterator[str]:
    """Gives its address. A `guest` takes any free port if the configured one is taken.

    Without a `reloader`, as in a replay, nothing can be paused or configured.
    """
    check_certificate(config.console)
    app, address = build_app(config, monitor, reloader), config.console.address
    try:
        listener = listen(address)
    except SetupError:
        if not guest:
            raise
        listener = listen("127.0.0.1:0")
        address = "{}:{}".format(*listener.getsockname())
    # Without this, the body of each answer waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    server = uvicorn.Server(
        uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,
            http=Impatient,
            ssl_certfile=config.console.cert_file,
            ssl_keyfile=config.console.key_file,
            timeout_graceful_shutdown=1,
        )
    )
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield address
    finally:
        server.should_exit = True
        thread.join(2.0)
