"""The kinds of value that several tables share."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
)

from gaitwatch.stream.curve import is_local
from gaitwatch.stream.topics import DEFAULT_ENDPOINT

NAME_LENGTH = 64


def _check_name(name: str) -> str:
    # A name becomes part of topics, file names and metric labels.
    if not re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9_-]{{0,{NAME_LENGTH - 1}}}", name):
        raise ValueError(f"use up to {NAME_LENGTH} letters, digits, - and _, starting with a letter or digit")
    return name


def _check_address(address: str) -> str:
    match = re.fullmatch(r"[\w.*-]+:(\d+)|\[[\da-fA-F:]+\]:(\d+)", address)
    if not match or not 0 < int(match[1] or match[2]) < 65536:
        raise ValueError("give a host and a port, like 127.0.0.1:5580")
    return address


def check_endpoint(endpoint: str) -> str:
    if not re.fullmatch(r"ipc://.+", endpoint):
        try:
            _check_address(endpoint.removeprefix("tcp://") if endpoint.startswith("tcp://") else "")
        except ValueError:
            raise ValueError(f"give a ZeroMQ address, like {DEFAULT_ENDPOINT}") from None
    return endpoint


def check_keys(endpoint: str, key_file: Path | None, allowed_keys: list[Path]) -> None:
    if bool(key_file) != bool(allowed_keys):
        raise ValueError("key_file and allowed_keys go together; `gaitwatch keygen` makes the keys")
    if not key_file and not is_local(endpoint):
        raise ValueError("an endpoint off loopback needs key_file and allowed_keys; see `gaitwatch keygen`")


Name = Annotated[str, AfterValidator(_check_name)]
Address = Annotated[str, AfterValidator(_check_address)]
Endpoint = Annotated[str, AfterValidator(check_endpoint)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False)
