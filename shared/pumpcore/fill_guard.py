"""Protections that compare what was pumped with where it went: leaks and lying sensors."""

from pumpcore.alarms import BURST_PIPE, FILL_OVERRUN, NO_RISE, VALVE_STUCK_OPEN, Alarms
from pumpcore.signals import Readings
from pumpcore.tank import BRIM, Tank
from pumpcore.tanks import Tanks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pumpcore.float_tank import FloatTank
    from pumpcore.level_tank import LevelTank

NO_LIMIT_L = 1e9
_NO_RISE_WAIT_MS = 900_000
_RISEN = 0.02
_FROZEN = 1e-5
_HEAVIEST_DRAW_L_S = 0.3  # two showers: more than this going in must show in the level
_GUSH = 1.1


class FillGuard:
    """Bounds every fill by volume, metered or estimated."""

    def __init__(self, settings: "dict[str, Any]", tanks: Tanks, alarms: Alarms) -> None:
        self._tanks = tanks
        self._alarms = alarms
        self._metered: bool = settings["flow_meter"]
        self._water_is_sure: bool = self._metered or settings["source_switch"]
        # Float valves on the same pipes may take this much from any fill.
        self._shared_l: float = (settings["float_valves"] or {"volume_l": 0.0})["volume_l"]
        count = len(tanks.all)
        self._shut_levels = [1.0] * count  # no tank can be above this while its valve is shut
        self._carried_l = [0.0] * count  # pumped with no rise, in earlier short fills
        self._stalls = [0] * count
        self._rises_elsewhere = 0  # mask: since this tank stalled, another has filled
        self._lost = 0  # mask of the tanks that have lost water since any fill went well
        self._wet = 0
        self._target: Tank | None = None
        self._first = self._peak = self._trough = 0.0
        self._net_l = self._stalled_l = 0.0
        self._valves = 0
        self.room_l = NO_LIMIT_L  # may be pumped before the next check
        self.stall_room_l = NO_LIMIT_L  # the same, if the level is not rising

    def follow(self, now_ms: int, readings: Readings, target: Tank | None) -> None:
        previous = self._target
        if previous is None:
            self._wet = readings.high_wet | self._tanks.brimming
            self._shut_levels = [
                tank.level(now_ms, readings) if tank.known else 1.0 for tank in self._tanks.all
            ]
        else:
            self._close_books(now_ms, readings, previous)
        self._target = target
        self.room_l = self.stall_room_l = NO_LIMIT_L
        if target is not None:
            self._first = self._peak = self._trough = target.level(now_ms, readings)
            self._net_l = self._stalled_l = 0.0
            if not target.has_level:
                # Turns that ended with no float moving add up, less all that could be drawn.
                drawn_l = 2 * target.peak_demand_l_s * (now_ms - target.served_ms) / 1000
                self._net_l = max(0.0, self._carried_l[target.index] - drawn_l)
            self._judge(now_ms, readings, target)

    def _close_books(self, now_ms: int, readings: Readings, tank: Tank) -> None:
        index = tank.index
        level = tank.level(now_ms, readings) if tank.has_level and tank.known else 1.0
        coast = tank.top_flow_l_s * (tank.travel_ms / 1000 + 1) / tank.volume_l
        self._shut_levels[index] = level + coast
        if not tank.has_level:
            settled = (readings.high_wet | self._alarms.locked) & tank.bit or tank.low_wet
            self._carried_l[index] = 0.0 if settled else self._net_l
            if readings.high_wet & tank.bit:
                self._lost = 0
        elif self._peak - self._first <= _RISEN / 2:
            self._carried_l[index] += self._stalled_l
        else:
            self._carried_l[index] = self._stalled_l
            if not self._alarms.locked & tank.bit and not self._alarms.site_locked:
                self._stalls[index] = self._lost = 0
                self._rises_elsewhere = -1
                self._alarms.clear(NO_RISE, index)
                self._alarms.clear(NO_RISE, None)

    def check(
        self, now_ms: int, elapsed_ms: int, readings: Readings, litres: float, valves: int
    ) -> None:
        """Count the litres of the last step, during which these valves were told to be open."""
        tank = self._target
        if tank is None:
            return
        self._valves = valves
        wet = readings.high_wet | self._tanks.brimming
        if wet & ~self._wet & ~tank.bit:
            self._find_leak(now_ms, readings, wet & ~self._wet & ~tank.bit, _RISEN / 4)
        self._wet = wet
        net_l = litres - tank.peak_demand_l_s * elapsed_ms / 1000
        self._net_l += net_l
        if tank.has_level:
            level = readings.levels[tank.index] or 0.0
            if level > self._peak or level > self._trough + 1.5 * _RISEN:
                self._peak = self._trough = level
                self._stalled_l = 0.0
            else:
                self._trough = min(self._trough, level)
                self._stalled_l += net_l
        else:
            self._tanks.sense_one(tank, now_ms, readings)
        self._judge(now_ms, readings, tank)

    def _judge(self, now_ms: int, readings: Readings, tank: Tank) -> None:
        self.room_l = self.stall_room_l = NO_LIMIT_L
        if not tank.has_valve or not tank.known or tank.full:
            return
        # Water that a known leak takes is bounded by the gate, which stops when that tank fills.
        if self._alarms.stuck_open & ~tank.bit:
            self._net_l = self._stalled_l = 0.0
            return
        most_l = (1.25 if tank.has_level else 1.1) * tank.volume_l
        if tank.has_level:
            self._judge_rise(now_ms, readings, tank)  # type: ignore[arg-type]
        else:
            most_l = min(most_l, self._judge_floats(now_ms, readings, tank))  # type: ignore[arg-type]
        room_l = most_l + self._shared_l - self._net_l
        if room_l > 0:
            self.room_l = min(self.room_l, room_l)
        elif not self._find_leak(now_ms, readings, ~tank.bit, _RISEN):
            self._latch(BURST_PIPE if self._is_gushing(readings, tank) else FILL_OVERRUN, tank)

    def _judge_floats(self, now_ms: int, readings: Readings, tank: "FloatTank") -> float:
        """Returns the most that may be pumped in this fill."""
        if tank.low_dry:
            return 1.2 * tank.refill_below * tank.volume_l + tank.stall_l
        if tank.low_wet and not self._shared_l:
            self.room_l = (0.999 - tank.level(now_ms, readings)) * tank.volume_l
            if self.room_l <= 0:
                tank.call_full(now_ms)
                self._tanks.due_ms = now_ms
        return NO_LIMIT_L

    def _judge_rise(self, now_ms: int, readings: Readings, tank: "LevelTank") -> None:
        level = self._trough
        # Had the sensor stuck here, this much would reach the brim.
        to_brim_l = max((BRIM - level) * tank.volume_l, 5 * tank.top_flow_l_s)
        carried_l = self._carried_l[tank.index] if self._peak - self._first < _RISEN / 2 else 0.0
        limit_l = min(tank.stall_l, to_brim_l) + self._shared_l
        self.stall_room_l = limit_l - self._stalled_l - carried_l
        if self.stall_room_l > 0:
            return
        self.stall_room_l = limit_l
        self._stalled_l = self._carried_l[tank.index] = 0.0
        if not self._find_leak(now_ms, readings, ~tank.bit, _RISEN):
            self._name_stall(now_ms, readings, tank, to_brim_l < tank.stall_l)

    def _find_leak(self, now_ms: int, readings: Readings, among: int, rise: float) -> bool:
        """Latch any tank that has risen with its valve shut."""
        found = False
        for tank in self._tanks.all:
            if among & tank.bit and tank.known and tank.has_valve and not self._valves & tank.bit:
                least = rise if tank.has_level else _RISEN
                if tank.level(now_ms, readings) > self._shut_levels[tank.index] + least:
                    self._alarms.latch(VALVE_STUCK_OPEN, tank.index)
                    self._tanks.sense_one(tank, now_ms, readings)
                    found = True
        return found

    def _is_gushing(self, readings: Readings, tank: Tank) -> bool:
        return (readings.flow_l_s or 0.0) > _GUSH * tank.top_flow_l_s

    def _name_stall(
        self, now_ms: int, readings: Readings, tank: "LevelTank", near_full: bool
    ) -> None:
        index = tank.index
        self._stalls[index] += 1
        again = self._stalls[index] > 1
        frozen = self._peak - self._trough < _FROZEN
        strong = (readings.flow_l_s or 0.0) > _HEAVIEST_DRAW_L_S + tank.peak_demand_l_s
        if not self._water_is_sure:
            # It may only be a dry source, unless another tank has filled between two stalls.
            if again and self._rises_elsewhere & tank.bit:
                self._latch(FILL_OVERRUN, tank)
            else:
                whom = None if self._lost & ~tank.bit else index
                self._alarms.back_off(NO_RISE, whom, now_ms, _NO_RISE_WAIT_MS)
                self._lost |= tank.bit
            self._rises_elsewhere &= ~tank.bit
        elif again or self._is_gushing(readings, tank) or (strong and not frozen):
            self._latch(BURST_PIPE, tank)
        elif frozen or near_full:
            tank.call_stuck(self._trough)
        else:
            self._alarms.back_off(NO_RISE, index, now_ms, _NO_RISE_WAIT_MS)

    def _latch(self, code: str, tank: Tank) -> None:
        self._alarms.clear(NO_RISE, tank.index)
        self._alarms.latch(code, tank.index)
        self._stalls[tank.index] = 0
        if self._lost & ~tank.bit:  # two tanks running: it is the pipe that they share
            self._alarms.latch(code, None)
        self._lost |= tank.bit
