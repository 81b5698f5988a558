"""The pipes to the rig, which owns the clock, the pins and the serial port."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

facts: "dict[str, Any]" = {}
_pipes: "list[Any]" = []
_unsent: "list[tuple[Any, ...]]" = []


def connect(from_rig: int, to_rig: int) -> "dict[str, Any]":
    _pipes.extend((open(from_rig, "rb"), open(to_rig, "wb")))  # noqa: SIM115
    facts.update(ask("start"))
    return facts


def tell(*message: "Any") -> None:
    """Queue a message that needs no answer."""
    _unsent.append(message)


def flush() -> None:
    body = json.dumps(_unsent).encode()
    _unsent.clear()
    _pipes[1].write(len(body).to_bytes(4, "little") + body)


def ask(*message: "Any") -> "Any":
    tell(*message)
    flush()
    length = int.from_bytes(_pipes[0].read(4), "little")
    error, answer = json.loads(_pipes[0].read(length))
    if error:
        raise OSError(error)
    return answer
