"""All the tanks, with masks that let a step skip those that have not changed."""

from pumpcore.alarms import NEVER, Alarms
from pumpcore.signals import Readings
from pumpcore.tank import Tank

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOVEMENT_CHECK_MS = 12 * 3_600_000
_SAME_LEVEL = 0.005  # within the noise of a sensor


def _make_tank(index: int, settings: "dict[str, Any]", alarms: Alarms) -> Tank:
    # Imported here, so that a board holds only the kinds that its site has.
    if settings["sensing"] == "level":
        from pumpcore.level_tank import LevelTank

        return LevelTank(index, settings, alarms)
    from pumpcore.float_tank import FloatTank, FloatValves

    kind = FloatTank if settings["sensing"] == "floats" else FloatValves
    return kind(index, settings, alarms)


class Tanks:
    """The relay tanks in order, then the float valves as one more, if the site has any."""

    def __init__(self, settings: "dict[str, Any]", alarms: Alarms) -> None:
        each = settings["tanks"] + ([settings["float_valves"]] if settings["float_valves"] else [])
        # A board keeps each float in its own block of heap, so tanks share the equal ones.
        shared: dict[float, float] = {}
        for one in each:
            for key, value in one.items():
                if isinstance(value, float):
                    one[key] = shared.setdefault(value, value)
        self.all = [_make_tank(index, one, alarms) for index, one in enumerate(each)]
        self.with_level = sum(tank.bit for tank in self.all if tank.has_level)
        self.low = 0
        self.urgent = 0
        self.empty = 0
        self.with_room = 0
        self.brimming = 0
        self.due_ms: float = 0
        self._movement_check_ms = 0
        self._high_wet = self._low_dry = self._unreadable = 0

    def sense(self, now_ms: int, readings: Readings) -> None:
        tanks = self.all
        for index in readings.fresh:
            self.sense_one(tanks[index], now_ms, readings)
        switched = (
            (readings.high_wet ^ self._high_wet)
            | (readings.low_dry ^ self._low_dry)
            | (readings.unreadable ^ self._unreadable)
        )
        if switched or now_ms >= self.due_ms:
            self._high_wet = readings.high_wet
            self._low_dry = readings.low_dry
            self._unreadable = readings.unreadable
            self._sweep(now_ms, readings, switched)

    def _sweep(self, now_ms: int, readings: Readings, switched: int) -> None:
        check_movement = now_ms >= self._movement_check_ms
        if check_movement:
            self._movement_check_ms += _MOVEMENT_CHECK_MS
        due_ms: float = self._movement_check_ms
        for tank in self.all:
            if switched & tank.bit or now_ms >= tank.due_ms:
                self.sense_one(tank, now_ms, readings)
            if check_movement:
                tank.check_movement(now_ms, readings)
            if tank.due_ms < due_ms:
                due_ms = tank.due_ms
        self.due_ms = due_ms

    def sense_one(self, tank: Tank, now_ms: int, readings: Readings) -> None:
        tank.sense(now_ms, readings)
        bit = tank.bit
        if tank.low != (self.low & bit != 0):
            self.low ^= bit
        if tank.urgent != (self.urgent & bit != 0):
            self.urgent ^= bit
        if tank.empty != (self.empty & bit != 0):
            self.empty ^= bit
        if tank.has_room != (self.with_room & bit != 0):
            self.with_room ^= bit
        if tank.brimming != (self.brimming & bit != 0):
            self.brimming ^= bit
        if tank.due_ms is not NEVER and tank.due_ms < self.due_ms:
            self.due_ms = tank.due_ms

    def neediest(
        self, now_ms: int, readings: Readings, among: int, below: float = 1.0, by_time: bool = True
    ) -> Tank | None:
        """Of the tanks with room, the one that will run dry first, or else the emptiest.

        `below` leaves out those above that `top_up_level`.
        Of equals, it takes the one that has waited longest.
        """
        among &= ~readings.high_wet
        best = None
        least = NEVER
        for tank in self.all:
            if not (among & tank.bit and tank.known and (tank.has_level or tank.has_room)):
                continue
            level = tank.level(now_ms, readings)
            if not tank.low and level >= tank.top_up_level(below):
                continue
            scale = tank.endurance_s if by_time else 1.0
            need = level * scale
            if best is None or (
                need - _SAME_LEVEL * scale < least
                if tank.served_ms < best.served_ms
                else need + _SAME_LEVEL * scale < least
            ):
                best = tank
                least = need
        if best is not None:
            self.sense_one(best, now_ms, readings)
        return best
