"""When a tank's level will next reach a mark that the controller cares about."""

from pumpcore.watch import Watch
from pumphouse.sim.plant import Plant
from pumphouse.sim.upsets import NEVER_MS

_INFINITY = float("inf")


class Crossings:
    """Tanks are numbered as the controller numbers them.

    A draining tank's crossing is worked out once, on the demand clock, and holds until the tank
    is next looked at. So a step costs the same however many tanks there are.
    """

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._sensors = plant.tank_sensors
        self._places = {store: place for place, store in enumerate(self._sensors.stores)}
        self._falls = [_INFINITY] * len(self._places)
        self._first_fall = _INFINITY
        self._busy: list[int] = []

    def to_look_at(self) -> list[int]:
        """The tanks that are being filled, and those that have now reached a mark."""
        drawn = self._plant.drawn
        if drawn < self._first_fall:
            return self._busy
        fallen = [tank for tank, falls in enumerate(self._falls) if falls <= drawn]
        return self._busy + fallen

    def next_ms(self, watch: Watch, looked_at: list[int]) -> int:
        """Take new marks for the tanks just looked at, and return the first crossing of all."""
        plant = self._plant
        sensors = self._sensors
        busy = watch.tanks_in_play()
        if self._places:
            for store in plant.filling:
                place = self._places.get(store)
                if place is not None and place not in busy:
                    busy.append(place)
        self._busy = busy
        first_ms = NEVER_MS
        for tank in {*looked_at, *busy}:
            store = sensors.stores[tank]
            level = store.level(plant.drawn)
            below, above = watch.band(tank, level) if sensors.follows_water(tank) else (-1.0, 2.0)
            for mark in sensors.float_levels[tank]:
                if below < mark <= level:
                    below = mark
                elif level < mark < above:
                    above = mark
            if not store.inflow_l_s:
                self._falls[tank] = store.falls_to(below)
                continue
            self._falls[tank] = _INFINITY
            net_l_ms = store.inflow_l_s / 1000 - store.demand_l_day * plant.clock.rate(plant.now_ms)
            mark = above if net_l_ms > 0.0 else below
            if net_l_ms and 0.0 < mark <= 1.0:
                wait_ms = (mark - level) * store.capacity_l / net_l_ms
                first_ms = min(first_ms, plant.now_ms + int(wait_ms) + 1)
        self._first_fall = min(self._falls, default=_INFINITY)
        if self._first_fall < 1e9:
            first_ms = min(first_ms, plant.clock.passes(self._first_fall))
        return first_ms

    def is_rising(self, tank: int | None) -> bool:
        """Whether this tank's level reading is going up."""
        if tank is None or not self._sensors.follows_water(tank):
            return False
        store = self._sensors.stores[tank]
        demand_l_s = store.demand_l_day * self._plant.clock.rate(self._plant.now_ms) * 1000
        return store.inflow_l_s > demand_l_s
