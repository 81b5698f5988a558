"""Tanks whose level can only be reckoned: by float switches, or with no wires at all."""

from pumpcore.alarms import (
    DEAD_SENSOR,
    HIGH_FLOAT_MISSED,
    LEVEL_UNCHANGED,
    NEVER,
    SENSOR_CONFLICT,
    Alarms,
)
from pumpcore.signals import Readings
from pumpcore.tank import DRY, EMPTY, HAS_ROOM, LOW, SATED, URGENT, Tank

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRST_RETRY_MS = 1_800_000
_LAST_RETRY_MS = 7_200_000
_DAY_MS = 86_400_000
_SURELY_DOWN = 0.3


class ReckonedTank(Tank):
    """Dead reckoning: the last sure level, less the usual demand, plus what was pumped."""

    def __init__(self, index: int, settings: "dict[str, Any]", alarms: Alarms) -> None:
        super().__init__(index, settings, alarms)
        self._fall_per_ms: float = settings["demand_l_s"] / self.volume_l / 1000
        self._reckon(0, self.refill_below)

    def _reckon(self, now_ms: int, level: float) -> None:
        self._level = level
        self._level_ms = now_ms

    def level(self, now_ms: int, readings: Readings) -> float:
        return max(0.0, self._level - (now_ms - self._level_ms) * self._fall_per_ms)

    def add(self, now_ms: int, readings: Readings, litres: float) -> None:
        self._reckon(now_ms, min(1.0, self.level(now_ms, readings) + litres / self.volume_l))

    def _surely_down(self, idle_ms: int) -> bool:
        """Whether no float could still be up. A night may pass with no use, but not a day."""
        return idle_ms >= _DAY_MS and idle_ms * self._fall_per_ms > _SURELY_DOWN

    def _below(self, now_ms: int, mark: float) -> bool:
        """Whether the reckoning has passed a mark; if not, look again when it will have."""
        if self._level <= mark:
            return True
        if not self._fall_per_ms:
            return False
        passing_ms = self._level_ms + int((self._level - mark) / self._fall_per_ms)
        if now_ms < passing_ms < self.due_ms:
            self.due_ms = passing_ms
        return now_ms >= passing_ms


class FloatTank(ReckonedTank):
    """A high float at `fill_to`, and perhaps a low one at `refill_below`."""

    def __init__(self, index: int, settings: "dict[str, Any]", alarms: Alarms) -> None:
        super().__init__(index, settings, alarms)
        self.has_low_float: bool = settings["low_float"]
        self.misses = 0  # fills in a row that ended without reaching the high float
        self._high_wet = False
        self._wet_since_ms = 0
        self._midway = (self.refill_below + self.fill_to) / 2
        if self.has_low_float:
            self._reckon(0, self._midway)

    def level(self, now_ms: int, readings: Readings) -> float:
        return self.fill_to if self._high_wet else super().level(now_ms, readings)

    def sense(self, now_ms: int, readings: Readings) -> None:
        bit = self.bit
        high_wet = readings.high_wet & bit != 0
        low_dry = readings.low_dry & bit != 0
        self.known = self._trusted(now_ms, not readings.unreadable & bit, DEAD_SENSOR)
        if not self.known:
            self.need = SATED
            return
        if high_wet != self._high_wet:
            self._wet_since_ms = now_ms
            self.alarms.clear(LEVEL_UNCHANGED, self.index)
        if high_wet or self._high_wet:
            self._reckon(now_ms, self.fill_to)
            self.misses = 0
            self.alarms.clear(HIGH_FLOAT_MISSED, self.index)
        elif low_dry != self.low_dry:
            self._reckon(now_ms, self.refill_below)
        self._high_wet = self.full = high_wet
        self.low_dry = low_dry
        self.low_wet = self.has_low_float and not low_dry
        self.alarms.report(SENSOR_CONFLICT, self.index, high_wet and low_dry)
        if high_wet:
            self.need = SATED
            return
        # The reckoning stands in for a low float, and backs up one that has jammed. Nothing
        # tells how fast the tank falls from here, so it cannot wait out quiet hours.
        due = self._below(now_ms, self.reserve if self.has_low_float else self._midway)
        room = self._below(now_ms, self.room_below) and not self.misses
        if low_dry or due:
            self.need = DRY if self._below(now_ms, EMPTY) else URGENT
        else:
            self.need = HAS_ROOM if room else SATED

    def check_movement(self, now_ms: int, readings: Readings) -> None:
        """Warn of a high float that stays up, as it does with a broken wire."""
        if self._high_wet and self._surely_down(now_ms - self._wet_since_ms):
            self.alarms.report(LEVEL_UNCHANGED, self.index, True)

    def call_full(self, now_ms: int) -> None:
        """Enough has gone in to fill it, though the high float is dry: a heavy draw, or a jam."""
        self._reckon(now_ms, self.fill_to)
        self.misses += 1
        self.full = True
        self.need = SATED
        self.due_ms = now_ms + 1
        self.alarms.report(HIGH_FLOAT_MISSED, self.index, self.misses >= 3)


class FloatValves(ReckonedTank):
    """All the tanks that shut their own valves, taken as one. A village has nothing else.

    They are full when the pump meets shut valves, and are tried again after a wait.
    """

    has_valve = False

    def __init__(self, index: int, settings: "dict[str, Any]", alarms: Alarms) -> None:
        super().__init__(index, settings, alarms)
        self._reckon(0, 0.0)  # for all that is known
        self._last_water_ms = 0
        self._retry_ms = 0
        self._wait_ms = 0

    def sense(self, now_ms: int, readings: Readings) -> None:
        self.known = True
        self.full = now_ms < self._retry_ms
        self.due_ms = self._retry_ms if self.full else NEVER
        self.need = SATED if self.full else URGENT if self._below(now_ms, self.reserve) else LOW

    def call_shut(self, now_ms: int, took_water: bool) -> bool:
        """Rest them. False when no water has been taken for so long that something is wrong."""
        if took_water:
            self._last_water_ms = now_ms
        longer_ms = 0 if took_water else 2 * self._wait_ms
        self._wait_ms = min(max(longer_ms, _FIRST_RETRY_MS), _LAST_RETRY_MS)
        self._retry_ms = now_ms + self._wait_ms
        self._reckon(now_ms, self.fill_to)
        # Beside relay tanks, they may get all their water during those tanks' fills.
        return self.index > 0 or not self._surely_down(now_ms - self._last_water_ms)
