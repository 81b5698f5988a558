"""Doubt about an ultrasonic sensor, which reads a tank as empty once water is in its blind zone."""

from micropython import const

from pumpfw.drivers.scanner import Gauge

_RIPPLE = 0.1  # of the tank: the change that is always believed
_LONGEST_MS = const(500_000_000)


class UltrasonicGauge(Gauge):
    """Believes a level only if the taps or the pump could have brought it about by now."""

    def __init__(self, role: "int | str", scale: "list[float]") -> None:
        super().__init__(role, scale[:4])
        self._fall_per_s, self._rise_per_s = scale[4:]
        self._believed: "float | None" = None
        self._since_ms = 0

    def convert(self, raw: "float | None", age_ms: int) -> "float | None":
        self._since_ms = min(self._since_ms + age_ms, _LONGEST_MS)
        level = super().convert(raw, age_ms)
        if level is None:
            return None
        if self._believed is not None:
            change = level - self._believed
            fastest_per_s = self._fall_per_s if change < 0 else self._rise_per_s
            if abs(change) > _RIPPLE + fastest_per_s * self._since_ms / 1000:
                return None
        self._believed, self._since_ms = level, 0
        return level
