"""Tries the console's certificate, so that a bad one is a sentence at the start and not a dead thread."""

import ssl

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.settings import ConsoleSettings


def check_certificate(settings: ConsoleSettings) -> None:
    if not (settings.cert_file and settings.key_file):
        return
    files = f"{settings.cert_file} and {settings.key_file}"
    try:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(settings.cert_file, settings.key_file, password=lambda: "")
    except ssl.SSLError:
        raise InputError(f"{files}: give a PEM certificate and its own key, without a passphrase") from None
    except OSError as error:
        raise InputError(f"{files}: {error.strerror}; check console.cert_file and key_file") from None
