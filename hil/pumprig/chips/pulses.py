"""Sensors that speak in edges or bytes: a flow meter, and two kinds of ultrasonic sensor."""

import math
from typing import NamedTuple

_SOUND_M_S = 343.2
_BURST_US = 450  # from the trigger to the start of the echo pulse
_FRAME_MS = 100
_UART_BUFFER = 256


class Edge(NamedTuple):
    at_us: int
    pin: int
    level: int


class PulseMeter:
    """A contact that is closed for the second half of each pulse's volume."""

    def __init__(self, pin: int, pulse_l: float) -> None:
        self.pin = pin
        self._half_l = pulse_l / 2
        self._halves = 0.0

    @property
    def level(self) -> int:
        return 1 - int(self._halves) % 2

    def advance(self, ms: float, flow_l_s: float) -> list[Edge]:
        start, passed = self._halves, flow_l_s * ms / 1000 / self._half_l
        self._halves = (start + passed) % 2
        return [
            Edge(int(1000 * ms * (half - start) / passed), self.pin, 1 - half % 2)
            for half in range(math.floor(start) + 1, math.floor(start + passed) + 1)
        ]


def echo_edges(pin: int, distance_m: float) -> list[Edge]:
    """What follows a trigger: a pulse as long as the sound's round trip."""
    return [Edge(_BURST_US, pin, 1), Edge(_BURST_US + round(2e6 * distance_m / _SOUND_M_S), pin, 0)]


class UartRanger:
    """Sends a frame ten times a second, into a receive buffer that keeps the oldest bytes."""

    def __init__(self) -> None:
        self.received = bytearray()
        self._since_ms = 0.0

    def advance(self, ms: float, distance_m: float | None) -> None:
        frames, self._since_ms = divmod(self._since_ms + ms, _FRAME_MS)
        if distance_m is not None:
            frame = b"\xff" + round(1000 * distance_m).to_bytes(2, "big")
            self.received += (frame + bytes([sum(frame) % 256])) * min(int(frames), _UART_BUFFER)
            del self.received[_UART_BUFFER:]

    def take(self) -> bytes:
        data = bytes(self.received)
        self.received.clear()
        return data
