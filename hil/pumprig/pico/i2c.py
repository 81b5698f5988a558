"""One of the emulated chip's I2C controllers on the harness's bus, at the bus's real speed."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from rp2040py.peripherals.i2c import RPI2C, I2CMode

from pumprig.harness import Harness
from pumprig.pico.chip import Chip

_CLOCK_MHZ = 125
_BITS_A_BYTE = 9  # with its acknowledgement
_LONGEST_READ = 32  # the controller does not say beforehand how much it will read


class I2cWires:
    def __init__(self, chip: Chip, controller: RPI2C, harness: Harness) -> None:
        self._controller = controller
        self._harness = harness
        self._address = 0
        self._written = bytearray()
        self._unread = iter(b"")
        self._then: Callable[[], None] = lambda: None
        self._wait = chip.alarm(lambda: self._then())
        controller.on_connect = self._on_connect
        controller.on_write_byte = self._on_write
        controller.on_read_byte = self._on_read
        controller.on_stop = self._on_stop

    def _after_a_byte(self, then: Callable[[], None]) -> None:
        self._then = then
        bit_cycles = self._controller.scl_low_period + self._controller.scl_high_period
        self._wait(_BITS_A_BYTE * bit_cycles / _CLOCK_MHZ)

    def _deliver(self) -> None:
        if self._written:
            with suppress(OSError):  # the chip went after it had acknowledged its address
                self._harness.i2c_write(self._address, bytes(self._written))
            self._written.clear()

    def _on_connect(self, address: int, mode: I2CMode) -> None:
        self._deliver()
        self._address = address
        acknowledged = True
        try:
            if mode == I2CMode.READ:
                self._unread = iter(self._harness.i2c_read(address, _LONGEST_READ))
            else:
                self._harness.i2c_write(address, b"")
        except OSError:
            acknowledged = False
        self._after_a_byte(partial(self._controller.complete_connect, acknowledged))

    def _on_write(self, byte: int) -> None:
        self._written.append(byte)
        self._after_a_byte(partial(self._controller.complete_write, True))

    def _on_read(self, _more: bool) -> None:
        self._after_a_byte(partial(self._controller.complete_read, next(self._unread, 0xFF)))

    def _on_stop(self) -> None:
        self._deliver()
        self._controller.complete_stop()
