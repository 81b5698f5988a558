"""Slow sensors take turns, so that a tick never waits for a conversion or an echo."""

from micropython import const

_SWEEP_MS = const(800)  # for one turn of each of a scanner's sensors
_MISSES_FORGIVEN = const(2)


class Gauge:
    """Scales raw samples. `value` is the median of three, or None after three bad ones."""

    def __init__(self, role: "int | str", scale: "list[float]") -> None:
        self.role = role
        self.value: "float | None" = None
        self._scale = scale
        self._older = self._old = 0.0
        self._misses = 0

    def take(self, raw: "float | None", age_ms: int) -> None:
        new = self.convert(raw, age_ms)
        if new is None:
            if self._misses < _MISSES_FORGIVEN:
                self._misses += 1
            else:
                self.value = None
            return
        older, old = (new, new) if self.value is None else (self._older, self._old)
        self._older, self._old, self._misses = old, new, 0
        if older > old:
            older, old = old, older
        self.value = older if new < older else old if new > old else new

    def convert(self, raw: "float | None", age_ms: int) -> "float | None":
        scale = self._scale
        if raw is None or not scale[0] <= raw <= scale[1]:
            return None
        return scale[2] + scale[3] * raw


class Scanner:
    """Sensors that share a converter, or the air."""

    def __init__(self) -> None:
        self.since_ms = 0
        self.period_ms = _SWEEP_MS
        self._gauges: "list[Gauge]" = []
        self._turn = 0

    def add(self, where: "list[int]", gauge: Gauge) -> None:
        self._connect(where)
        self._gauges.append(gauge)
        self.period_ms = _SWEEP_MS // len(self._gauges)
        if len(self._gauges) == 1:
            self._start(0)

    def poll(self) -> Gauge:
        """Collect one sample and start the next. Call it when `since_ms` reaches `period_ms`."""
        count = len(self._gauges)
        gauge = self._gauges[self._turn]
        gauge.take(self._collect(self._turn), self.since_ms * count)
        self.since_ms = 0
        self._turn = (self._turn + 1) % count
        self._start(self._turn)
        return gauge

    def _connect(self, where: "list[int]") -> None:
        raise NotImplementedError

    def _start(self, index: int) -> None:
        """Begin a measurement, for a sensor that must be asked."""

    def _collect(self, index: int) -> "float | None":
        raise NotImplementedError
