"""`pumphouse init`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from pumphouse.cli.output import JsonFlag, print_json
from pumphouse.errors import InputError
from pumphouse.files.output import write_whole
from pumphouse.site.starters import starter_site


def run(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="building, well or village.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The site file to write.")],
    floors: Annotated[
        int | None, typer.Option(metavar="N", help="A building's floors, ground included: 6.")
    ] = None,
    board: Annotated[
        str | None,
        typer.Option("--board", metavar="BOARD", help="Add wiring for a pico, pico2 or esp32."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a commented site file that checks and simulates as it is."""
    text = starter_site(kind, floors, board, out.name)
    if os.path.isfile(out) and os.path.getsize(out) and not force:
        raise InputError("it already exists", "Name another file, or add --force.", out)
    write_whole(out, text)
    if as_json:
        print_json({"file": str(out)})
    else:
        print(f"Wrote {out}. Put in your own figures, then run `pumphouse check` on it.")
