"""A tank with a level sensor, and perhaps floats beside it."""

from pumpcore.alarms import (
    DEAD_SENSOR,
    LEVEL_UNCHANGED,
    NEVER,
    SENSOR_CONFLICT,
    SENSOR_JUMP,
    STUCK_SENSOR,
    Alarms,
)
from pumpcore.signals import Readings
from pumpcore.tank import BRIM, CHECK_EVERY_MS, DRY, EMPTY, HAS_ROOM, LOW, SATED, URGENT, Tank

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_JUMP = 0.2
_FASTEST_DRAIN_MS = 600_000  # from full to empty
_SETTLED_MS = 300_000
_LONGEST_DOUBT_MS = 86_400_000
_CONFLICT = 0.15
_MOVED = 0.03
_SURELY_MOVES = 0.05


class LevelTank(Tank):
    has_level = True
    _jumped = False
    _back_ms = NEVER
    _frozen_at: float | None = None

    def __init__(self, index: int, settings: "dict[str, Any]", alarms: Alarms) -> None:
        super().__init__(index, settings, alarms)
        self._believed: float | None = None
        self._believed_ms = 0
        self._checked_level = -1.0

    def level(self, now_ms: int, readings: Readings) -> float:
        return readings.levels[self.index] or 0.0

    def sense(self, now_ms: int, readings: Readings) -> None:
        level = readings.levels[self.index]
        bit = self.bit
        readable = level is not None and -0.1 <= level <= 1.2 and not readings.unreadable & bit
        was_known = self.known
        if readable and was_known:
            self.due_ms = NEVER
        else:
            self.known = self._trusted(now_ms, readable, DEAD_SENSOR)
        if level is None or not self.known or not self._plausible(now_ms, level, was_known):
            self.known = False
            self.need = SATED
            return
        # The high float wins, whatever the level sensor says.
        high_wet = readings.high_wet & bit != 0
        self.brimming = high_wet or level >= BRIM
        self.full = high_wet or level >= self.fill_to
        if high_wet or level >= self.room_below:
            self.need = SATED
        elif level >= self.refill_below:
            self.need = HAS_ROOM
        else:
            self.need = LOW if level >= self.reserve else URGENT if level >= EMPTY else DRY
        if high_wet or self.alarms.active:
            self._review_alarms(now_ms, level, high_wet)

    def _plausible(self, now_ms: int, level: float, was_known: bool) -> bool:
        """Refuse a jump that no tank could make: an ultrasonic blind zone reads full as empty."""
        believed = self._believed
        if believed is not None:
            change = abs(level - believed)
            if self._jumped:
                if not self._jump_is_over(now_ms, change):
                    return False
            elif change > _JUMP and change > _JUMP + self._most_change(now_ms, was_known):
                self._jumped = True
                self._back_ms = NEVER
                # Long enough for twice the usual demand to explain the drop.
                doubt_ms = (believed - level) * self.endurance_s * 500
                wait_ms = int(min(max(doubt_ms, _SETTLED_MS), _LONGEST_DOUBT_MS))
                self.alarms.back_off(SENSOR_JUMP, self.index, now_ms, wait_ms)
                self.due_ms = now_ms + wait_ms
                return False
        self._believed = level
        self._believed_ms = now_ms
        return True

    def _most_change(self, now_ms: int, was_known: bool) -> float:
        if not was_known:  # a blind zone may begin with no echo at all
            return (now_ms - self._believed_ms) / self.endurance_s / 500
        per_ms: float = max(1 / _FASTEST_DRAIN_MS, 2 * self.top_flow_l_s / self.volume_l / 1000)
        return (now_ms - self._believed_ms) * per_ms

    def _jump_is_over(self, now_ms: int, change: float) -> bool:
        if change > _JUMP:
            self._back_ms = NEVER
        elif self._back_ms is NEVER:
            self._back_ms = now_ms + _SETTLED_MS
        until_ms = self.alarms.active.get((SENSOR_JUMP, self.index), (0, 0))[0]
        until_ms = min(until_ms, self._back_ms)
        if now_ms < until_ms:
            self.due_ms = until_ms
            return False
        self._jumped = False
        self.alarms.clear(SENSOR_JUMP, self.index)
        return True

    def _review_alarms(self, now_ms: int, level: float, high_wet: bool) -> None:
        alarms = self.alarms
        index = self.index
        alarms.report(SENSOR_CONFLICT, index, high_wet and level < self.fill_to - _CONFLICT)
        # A jump from before a reboot has no level to return to, so it simply runs out.
        if alarms.active.get((SENSOR_JUMP, index), (NEVER, 0))[0] <= now_ms:
            alarms.clear(SENSOR_JUMP, index)
        if (STUCK_SENSOR, index) in alarms.active or (LEVEL_UNCHANGED, index) in alarms.active:
            if self._frozen_at is None:
                self._frozen_at = level
            elif not self._frozen_at - _MOVED <= level < self._frozen_at + _MOVED:
                self._frozen_at = None
                alarms.clear(STUCK_SENSOR, index)
                alarms.clear(LEVEL_UNCHANGED, index)

    def call_stuck(self, level: float) -> None:
        """Take the tank out until its reading moves again."""
        self._frozen_at = level
        self.alarms.latch(STUCK_SENSOR, self.index)

    def check_movement(self, now_ms: int, readings: Readings) -> None:
        """Warn of a level that stands still though people should have drawn on it."""
        level = self.level(now_ms, readings) if self.known else -1.0
        in_use = self.endurance_s * _SURELY_MOVES < CHECK_EVERY_MS / 1000
        idle = now_ms - self.served_ms >= CHECK_EVERY_MS
        still = level >= EMPTY and abs(level - self._checked_level) < _SURELY_MOVES / 10
        explained = (self.alarms.locked | self.alarms.stuck_open) & self.bit
        if in_use and idle and still and not explained:
            self._frozen_at = level
            self.alarms.report(LEVEL_UNCHANGED, self.index, True)
        self._checked_level = level

    def marks(self) -> list[float]:
        frozen_at = self._frozen_at
        return [] if frozen_at is None else [frozen_at - _MOVED, frozen_at + _MOVED]
