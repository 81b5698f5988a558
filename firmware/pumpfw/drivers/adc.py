"""The board's own ADC. Samples are in volts."""

from machine import ADC, Pin

from pumpfw.drivers.scanner import Scanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PICO_VOLTS_PER_STEP = 3.3 / 65535


class NativeAdc(Scanner):
    def __init__(self, esp32: bool) -> None:
        super().__init__()
        self._esp32 = esp32
        self._inputs: "list[ADC]" = []

    def _connect(self, where: "list[int]") -> None:
        adc: "Any" = ADC  # only the ESP32's has an attenuator
        pin = Pin(where[1])
        self._inputs.append(adc(pin, atten=adc.ATTN_11DB) if self._esp32 else ADC(pin))

    def _collect(self, index: int) -> float:
        if self._esp32:
            # Its raw counts are far from linear. This applies the factory's calibration.
            return self._inputs[index].read_uv() / 1e6  # type: ignore[attr-defined]
        return self._inputs[index].read_u16() * _PICO_VOLTS_PER_STEP
