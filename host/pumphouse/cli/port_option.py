"""The --port option of every command that talks to a board."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from pumphouse.device.port import Candidate, find_port

PortOption = Annotated[
    str | None,
    typer.Option(
        "--port",
        "-p",
        envvar="PUMPHOUSE_PORT",
        metavar="PORT",
        help="Serial port or pyserial URL. Default: $PUMPHOUSE_PORT, or the board plugged in.",
    ),
]


def chosen_port(given: str | None) -> str:
    """Asks which port is meant if there are several and someone is there to answer."""
    return find_port(given, _ask if sys.stdin and sys.stdin.isatty() else None)


def _ask(found: Sequence[Candidate]) -> Candidate:
    by_number = {str(number): candidate for number, candidate in enumerate(found, 1)}
    for number, candidate in by_number.items():
        print(f"{number}. {candidate}", file=sys.stderr)
    while True:
        answer = typer.prompt(f"Which is the board (1-{len(found)})", err=True).strip()
        if answer in by_number:
            return by_number[answer]
