"""Protections that compare what was pumped with where it went: leaks and lying sensors."""

from array import array

from pumpcore.alarms import BURST_PIPE, FILL_OVERRUN, NO_RISE, VALVE_STUCK_OPEN, Alarms
from pumpcore.signals import Readings
from pumpcore.tank import BRIM, Tank
from pumpcore.tanks import Tanks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pumpcore.level_tank import LevelTank

NO_LIMIT_L = 1e9
_NO_RISE_WAIT_MS = 900_000
_RISEN = 0.02
_FLOAT_RISEN = 0.05  # a float nearer than this to the water may only have bobbed
_BOTTOM = 0.05
_MOST_STALLS = 4
_FROZEN = 1e-5
_HEAVIEST_DRAW_L_S = 0.3  # two showers: more than this going in must show in the level
_GUSH = 1.1


def _stall_l(tank: Tank) -> float:
    """What may be pumped with no sign of a rise. A sensor may trail the water by some seconds."""
    return max(0.15 * tank.volume_l, 15 * tank.top_flow_l_s)


class FillGuard:
    """Bounds every fill by volume, metered or estimated."""

    def __init__(self, settings: "dict[str, Any]", tanks: Tanks, alarms: Alarms) -> None:
        self._tanks = tanks
        self._alarms = alarms
        metered = settings["flow_meter"]
        self._water_is_sure = metered or (settings["source_switch"] and not settings["solar"])
        self._leeway = 1.25 if metered else 1.5  # for a meter's error, or a worn pump's
        self._float_valves = tanks.all[-1] if settings["float_valves"] else None
        count = len(tanks.all)
        # No tank can be above this while its valve is shut.
        self._shut_levels = array("f", [1.0] * count)
        self._carried_l = [0.0] * count  # pumped with no rise, in earlier short fills
        self._stalls = [0] * count
        self._rises_elsewhere = 0  # mask: since this tank stalled, another has filled
        self._lost = 0  # mask of the tanks that have lost water since any fill went well
        self._wet = 0
        self._target: Tank | None = None
        self._first = self._peak = self._trough = 0.0
        self._net_l = self._stalled_l = 0.0
        self._valves = 0
        self._elsewhere_l = 0.0  # of this fill, that tanks with no valve to shut could take
        self._counts_from_ms = 0
        self.room_l = NO_LIMIT_L  # may be pumped before the next check
        self.stall_room_l = NO_LIMIT_L  # the same, if the level is not rising

    def follow(self, now_ms: int, readings: Readings, target: Tank | None) -> None:
        previous = self._target
        if previous is None:
            self._wet = readings.high_wet | self._tanks.brimming
            for tank in self._tanks.all:
                self._shut_levels[tank.index] = tank.level(now_ms, readings) if tank.known else 1.0
        else:
            self._close_books(now_ms, readings, previous)
            # A lower tank takes the water for as long as its valve is shutting.
            self._counts_from_ms = now_ms + previous.travel_ms
        self._target = target
        self.room_l = self.stall_room_l = NO_LIMIT_L
        if target is not None:
            self._first = self._peak = self._trough = target.level(now_ms, readings)
            self._net_l = self._stalled_l = 0.0
            valves = self._float_valves
            if valves:
                room = 0.0 if valves is target else 1.05 - valves.level(now_ms, readings)
                self._elsewhere_l = room * valves.volume_l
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
            rose = tank.full or tank.low_wet
            settled = rose or self._alarms.locked & tank.bit or self._alarms.stuck_open
            self._carried_l[index] = 0.0 if settled else self._net_l
        else:
            rose = self._peak - self._first > _RISEN / 2
            self._carried_l[index] = self._stalled_l + (0.0 if rose else self._carried_l[index])
        if rose and not self._alarms.locked & tank.bit and not self._alarms.site_locked:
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
            self._find_leak(now_ms, readings, wet & ~self._wet, _RISEN / 2)
        self._wet = wet
        drawn_l_s = tank.peak_demand_l_s
        if self._float_valves and tank.has_valve:
            drawn_l_s += self._float_valves.peak_demand_l_s
        net_l = litres - drawn_l_s * elapsed_ms / 1000
        if now_ms - elapsed_ms < self._counts_from_ms:
            net_l *= max(0, now_ms - self._counts_from_ms) / (elapsed_ms or 1)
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

    def _judge(self, now_ms: int, readings: Readings, tank: "Any") -> None:
        self.room_l = self.stall_room_l = NO_LIMIT_L
        # Float valves that are the only outlet end their own fills, so a village has no bound.
        if not tank.known or tank.full or not (tank.has_valve or tank.index > 0):
            return
        most_l = tank.volume_l
        leaks = self._alarms.stuck_open & ~tank.bit
        if leaks:  # they may take the whole flow, until the gate stops it for them
            self._stalled_l = 0.0
            most_l += sum([other.volume_l for other in self._tanks.all if other.bit & leaks])
        elif tank.has_level:
            self._judge_rise(now_ms, readings, tank)
        elif tank.low_dry:
            most_l = tank.refill_below * most_l + _stall_l(tank)
        elif tank.low_wet and not self._float_valves:
            self.room_l = (0.999 - tank.level(now_ms, readings)) * most_l
            if self.room_l <= 0:
                tank.call_full(now_ms)
                self._tanks.due_ms = now_ms
        room_l = self._leeway * most_l + self._elsewhere_l - self._net_l
        if room_l > 0:
            self.room_l = min(self.room_l, room_l)
        elif not self._find_leak(now_ms, readings, -1, _RISEN):
            self._name_overrun(now_ms, readings, tank)

    def _judge_rise(self, now_ms: int, readings: Readings, tank: "LevelTank") -> None:
        # Had the sensor stuck here, this much would reach the brim.
        to_brim_l = max((BRIM - self._trough) * tank.volume_l, 5 * tank.top_flow_l_s)
        carried_l = self._carried_l[tank.index] if self._peak - self._first < _RISEN / 2 else 0.0
        limit_l = min(_stall_l(tank), to_brim_l) + self._elsewhere_l
        self.stall_room_l = limit_l - self._stalled_l - carried_l
        if self.stall_room_l > 0:
            return
        self.stall_room_l = limit_l
        self._stalled_l = self._carried_l[tank.index] = 0.0
        if self._find_leak(now_ms, readings, -1, _RISEN):
            return
        frozen = self._peak - self._trough < _FROZEN
        # Near the bottom a sensor may not show the first litres, so it gets a second try.
        excuses = int(self._trough < _BOTTOM)
        if not self._water_is_sure or self._is_gushing(readings, tank):
            self._strike(now_ms, readings, tank, BURST_PIPE, True)
        elif frozen and self._stalls[tank.index] == excuses:
            self._stalls[tank.index] += 1
            tank.call_stuck(self._trough)
        elif to_brim_l < _stall_l(tank) and not frozen:  # too few litres to prove anything
            self._alarms.back_off(NO_RISE, tank.index, now_ms, _NO_RISE_WAIT_MS)
        else:
            sure = not (self._float_valves or (frozen and excuses))
            self._strike(now_ms, readings, tank, BURST_PIPE, sure)

    def _find_leak(self, now_ms: int, readings: Readings, among: int, rise: float) -> bool:
        """Latch any tank within the pump's reach that is taking water with its valve shut.

        One already at its brim cannot rise, so it takes the blame only when water goes missing.
        """
        target: Any = self._target
        among &= ~(self._valves | self._alarms.stuck_open)
        found = False
        for tank in self._tanks.all:
            if among & tank.bit and tank.known and tank.has_valve and target.reaches(tank):
                risen = tank.level(now_ms, readings) - self._shut_levels[tank.index]
                brims = tank.brimming and rise == _RISEN
                if brims or risen > (rise if tank.has_level else _FLOAT_RISEN):
                    self._alarms.latch(VALVE_STUCK_OPEN, tank.index)
                    self._tanks.sense_one(tank, now_ms, readings)
                    found = True
        return found

    def _is_gushing(self, readings: Readings, tank: Tank) -> bool:
        return (readings.flow_l_s or 0.0) > _GUSH * tank.top_flow_l_s

    def _name_overrun(self, now_ms: int, readings: Readings, tank: Tank) -> None:
        self._net_l = 0.0  # so that one overrun is one strike
        code = BURST_PIPE if self._is_gushing(readings, tank) else FILL_OVERRUN
        if not tank.has_valve:
            self._alarms.latch(code, None)
        elif tank.has_level or tank.low_dry:
            self._strike(now_ms, readings, tank, code, not self._float_valves)
        else:  # it may be spilling over a jammed float
            self._latch(code, tank)

    def _strike(self, now_ms: int, readings: Readings, tank: Tank, code: str, sure: bool) -> None:
        """Water has gone missing. Latch, unless a draw or a dry source might yet explain it."""
        index = tank.index
        stalls = self._stalls[index] = self._stalls[index] + 1
        whom: int | None = index
        if self._water_is_sure:
            flow_l_s = readings.flow_l_s or tank.flow_l_s
            strong = flow_l_s > _HEAVIEST_DRAW_L_S + tank.peak_demand_l_s
            proven = stalls >= _MOST_STALLS or (strong and (sure or stalls > 1))
        else:  # the source has water if another tank has filled between two stalls
            code = FILL_OVERRUN
            proven = stalls > 1 and self._rises_elsewhere & tank.bit != 0
            self._rises_elsewhere &= ~tank.bit
            if not proven and self._lost & ~tank.bit:
                whom = None
            self._lost |= tank.bit
        if proven:
            self._latch(code, tank)
        else:
            self._alarms.back_off(NO_RISE, whom, now_ms, _NO_RISE_WAIT_MS)

    def _latch(self, code: str, tank: Tank) -> None:
        self._alarms.clear(NO_RISE, tank.index)
        self._alarms.latch(code, tank.index)
        self._stalls[tank.index] = 0
        if self._lost & ~tank.bit:  # two tanks running: it is the pipe that they share
            self._alarms.latch(code, None)
        self._lost |= tank.bit
