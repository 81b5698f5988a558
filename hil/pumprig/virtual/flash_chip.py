"""The virtual board's flash, kept in a file that only MicroPython's littlefs interprets."""

import json
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from pumprig.interpreter import micropython_command
from pumprig.virtual.chips import Chip

_BLOCK_SIZE = 4096
_TOOL = Path(__file__).parent / "guest" / "files.py"


class FlashChip:
    def __init__(self, path: Path, chip: Chip) -> None:
        path.write_bytes(b"\xff" * _BLOCK_SIZE * chip.flash_blocks)
        self._path = path
        self.facts = {"path": str(path), "blocks": chip.flash_blocks, "page": chip.flash_page}

    def write(self, files: Mapping[str, bytes | None]) -> None:
        """Only while the board is off. None removes a file."""
        contents = {name: data if data is None else data.hex() for name, data in files.items()}
        self._run(self._path, contents, read=False)

    def read(self) -> dict[str, bytes]:
        """Every file, as a boot would find it if the power failed now."""
        copy = shutil.copyfile(self._path, self._path.with_suffix(".copy"))
        rows = map(json.loads, self._run(copy, {}, read=True).splitlines())
        return {name: bytes.fromhex(data) for name, data in rows}

    def _run(self, path: Path, write: Mapping[str, str | None], read: bool) -> bytes:
        job = {"flash": {**self.facts, "path": str(path)}, "write": write, "read": read}
        command = micropython_command("-X", "heapsize=32M", str(_TOOL))
        return subprocess.run(
            command, input=json.dumps(job).encode(), stdout=subprocess.PIPE, check=True
        ).stdout
