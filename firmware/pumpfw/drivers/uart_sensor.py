"""An ultrasonic sensor that sends its distance unasked (A02YYUW, ME007YS). Samples are in metres.

A frame is 0xFF, the millimetres in two bytes, high first, and the low byte of the sum of those.
"""

from machine import UART, Pin
from micropython import const

from pumpfw.drivers.scanner import Scanner

_SEARCHED = const(16)  # of the newest bytes: noise on the line must not lengthen the tick


class UartSensor(Scanner):
    def _connect(self, where: "list[int]") -> None:
        rx, tx, uart_id = where
        self._uart = UART(uart_id, baudrate=9600, rx=Pin(rx), tx=Pin(tx), timeout=0)

    def _collect(self, index: int) -> "float | None":
        waiting = self._uart.any()
        # Asking for more than has come would wait for it.
        data = (waiting and self._uart.read(waiting)) or b""
        for at in range(len(data) - 4, max(len(data) - _SEARCHED, 0) - 1, -1):
            high, low = data[at + 1], data[at + 2]
            if data[at] == 0xFF and data[at + 3] == (0xFF + high + low) & 0xFF:
                return (high << 8 | low) / 1000
        return None
