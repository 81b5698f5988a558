"""Real littlefs on a flash chip that is kept in one file of the host's."""

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BLOCK_SIZE = 4096
_BLOCK_COUNT, _BLOCK_SIZE, _ERASE = 4, 5, 6


class _Chip:
    def __init__(self, path: str, blocks: int) -> None:
        self._file = open(path, "r+b")  # noqa: SIM115
        self._blocks = blocks

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self._file.seek(block * BLOCK_SIZE + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        self._file.seek(block * BLOCK_SIZE + offset)
        self._file.write(data)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == _ERASE:
            self.writeblocks(block, b"\xff" * BLOCK_SIZE)
        return {_BLOCK_COUNT: self._blocks, _BLOCK_SIZE: BLOCK_SIZE}.get(operation, 0)


def mount_as_root(flash: "dict[str, Any]") -> None:
    """Replace the host's filesystem. Like a board, this formats what it cannot mount."""
    chip = _Chip(flash["path"], flash["blocks"])
    try:
        filesystem = vfs.VfsLfs2(chip, progsize=flash["page"])
    except OSError:
        vfs.VfsLfs2.mkfs(chip, progsize=flash["page"])
        filesystem = vfs.VfsLfs2(chip, progsize=flash["page"])
    vfs.umount("/")
    vfs.mount(filesystem, "/")
