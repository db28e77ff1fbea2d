"""Messages on pipes: two little-endian 32-bit lengths, a JSON header, and a binary body."""

import json
import struct
from typing import Any, BinaryIO

Header = dict[str, Any]

_LENGTHS = struct.Struct("<II")


class InputError(Exception):
    """A mistake in one key of the user's input."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


class BlowUpError(Exception):
    """A failure of one trajectory. The process is still sound."""


class NoForcesError(Exception):
    """A calculator's failure at one geometry. The process is still sound."""


def without_link(error: Exception) -> str:
    """OpenMM ends some messages with the address of its FAQ."""
    return " ".join(str(error).split("For more information")[0].split())


class Caller:
    """The pipes to spex, for a request that takes long."""

    requests: BinaryIO
    replies: BinaryIO

    @classmethod
    def report(cls, progress: str, state: bytes = b"") -> None:
        """Sends an interim reply, and waits to be told to continue."""
        send(cls.replies, {"progress": progress}, state)
        receive(cls.requests)


def receive(pipe: BinaryIO) -> tuple[Header, bytes]:
    lengths = pipe.read(_LENGTHS.size)
    if len(lengths) < _LENGTHS.size:
        raise EOFError
    header_length, body_length = _LENGTHS.unpack(lengths)
    return json.loads(pipe.read(header_length)), pipe.read(body_length)


def send(pipe: BinaryIO, header: Header, body: bytes) -> None:
    text = json.dumps(header).encode() if header else b""
    pipe.write(_LENGTHS.pack(len(text), len(body)) + text + body)
    pipe.flush()
