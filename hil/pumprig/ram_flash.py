"""A flash chip in RAM under real littlefs, which counts its erases. Runs in MicroPython."""

import os

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

BLOCK_SIZE = 4096
_BLOCK_COUNT, _BLOCK_SIZE, _ERASE = 4, 5, 6
_ERASED = b"\xff" * BLOCK_SIZE


class RamFlash:
    """`page` is the least that littlefs programs: 256 bytes on a Pico, and 32 on an ESP32."""

    _mounted = False

    def __init__(self, blocks: int, page: int, image: "bytes | None" = None) -> None:
        self.image = bytearray(image or _ERASED * blocks)
        self.erases = [0] * blocks
        # Called in the middle of and after each write or erase.
        self.on_change: Callable[[], None] | None = None
        self._page = page
        if image is None:
            vfs.VfsLfs2.mkfs(self, progsize=page)

    def mount(self) -> None:
        """Make it the current folder, in place of the chip mounted before."""
        os.chdir("/")
        if RamFlash._mounted:
            vfs.umount("/board")
        RamFlash._mounted = True
        vfs.mount(vfs.VfsLfs2(self, progsize=self._page), "/board")
        os.chdir("/board")

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        start = block * BLOCK_SIZE + offset
        buffer[:] = memoryview(self.image)[start : start + len(buffer)]

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        start = block * BLOCK_SIZE + offset
        for part in (data[: len(data) // 2], data):
            self.image[start : start + len(part)] = part
            if self.on_change:
                self.on_change()

    def ioctl(self, operation: int, block: int) -> int:
        if operation == _ERASE:
            self.erases[block] += 1
            self.writeblocks(block, _ERASED)
        return {_BLOCK_COUNT: len(self.erases), _BLOCK_SIZE: BLOCK_SIZE}.get(operation, 0)
