"""A drive's 0-10 V speed input, through a PWM to voltage module."""

from machine import PWM, Pin


class Speed:
    def __init__(self, number: int, frequency_hz: int) -> None:
        self._pwm = PWM(Pin(number), freq=frequency_hz, duty_u16=0)
        self._share = 0.0

    def set(self, share: float) -> None:
        if share != self._share:
            self._pwm.duty_u16(max(0, min(65535, int(share * 65535 + 0.5))))
            self._share = share
