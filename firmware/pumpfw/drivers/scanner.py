"""Slow sensors take turns, so that a tick never waits for a conversion or an echo."""

from array import array

from micropython import const

_SWEEP_MS = const(800)  # for one turn of each of a scanner's sensors
_MISSES_FORGIVEN = const(2)
# Places among a gauge's figures, which share an array because a float alone takes 16 bytes.
_OLDER = const(0)
_OLD = const(1)
_LOW = const(2)
_HIGH = const(3)
_OFFSET = const(4)
_GAIN = const(5)


class Gauge:
    """Scales raw samples. `value` is the median of three, or None after three bad ones."""

    def __init__(self, role: "int | str", scale: "list[float]") -> None:
        self.role = role
        self.value: "float | None" = None
        self._figures = array("f", [0.0, 0.0] + scale)
        self._misses = 0

    def take(self, raw: "float | None", age_ms: int) -> None:
        new = self.convert(raw, age_ms)
        if new is None:
            if self._misses < _MISSES_FORGIVEN:
                self._misses += 1
            else:
                self.value = None
            return
        figures = self._figures
        older, old = (new, new) if self.value is None else (figures[_OLDER], figures[_OLD])
        figures[_OLDER], figures[_OLD], self._misses = old, new, 0
        if older > old:
            older, old = old, older
        self.value = older if new < older else old if new > old else new

    def convert(self, raw: "float | None", age_ms: int) -> "float | None":
        figures = self._figures
        if raw is None or not figures[_LOW] <= raw <= figures[_HIGH]:
            return None
        return figures[_OFFSET] + figures[_GAIN] * raw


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
