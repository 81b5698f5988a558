"""All the tanks, with masks that let a step skip those that have not changed."""

from pumpcore.alarms import NEVER, Alarms
from pumpcore.signals import Readings
from pumpcore.tank import CHECK_EVERY_MS, DRY, HAS_ROOM, LOW, URGENT, Tank

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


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
        self.all = [_make_tank(index, one, alarms) for index, one in enumerate(each)]
        self._by_bit = {tank.bit: tank for tank in self.all}
        self.with_level = sum(tank.bit for tank in self.all if tank.has_level)
        self._needs = bytearray(len(each))  # as the masks have them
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
            self._movement_check_ms += CHECK_EVERY_MS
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
        need = tank.need
        if need != self._needs[tank.index]:
            self._needs[tank.index] = need
            self.with_room = self.with_room & ~bit | bit * (need >= HAS_ROOM)
            self.low = self.low & ~bit | bit * (need >= LOW)
            self.urgent = self.urgent & ~bit | bit * (need >= URGENT)
            self.empty = self.empty & ~bit | bit * (need >= DRY)
        if tank.brimming != (self.brimming & bit != 0):
            self.brimming ^= bit
        if tank.due_ms is not NEVER and tank.due_ms < self.due_ms:
            self.due_ms = tank.due_ms

    def ranked(
        self, now_ms: int, readings: Readings, among: int, below: float = 1.0, by_time: bool = True
    ) -> list[Tank]:
        """The tanks with room, from the one that will run dry first, or else from the emptiest.

        `below` leaves out those above that `top_up_level`. Levels count in whole percents, so
        that noise does not choose between equals: the one that has waited longest goes first.
        """
        among &= ~readings.high_wet
        needs = []
        only = self._by_bit.get(among)
        for tank in (only,) if only else self.all:
            if among & tank.bit and tank.known and (tank.has_level or tank.need):
                level = tank.level(now_ms, readings)
                if tank.need >= LOW or level < tank.top_up_level(below):
                    need = int(100 * level + 0.5) * (tank.endurance_s if by_time else 1)
                    needs.append((need, tank.served_ms, tank.index))
        needs.sort()
        return [self.all[need[2]] for need in needs]

    def neediest(
        self, now_ms: int, readings: Readings, among: int, below: float = 1.0, by_time: bool = True
    ) -> Tank | None:
        """The first of `ranked`, read afresh."""
        for tank in self.ranked(now_ms, readings, among, below, by_time):
            self.sense_one(tank, now_ms, readings)
            return tank
        return None
