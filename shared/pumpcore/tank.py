"""What the controller believes about one tank, whatever senses it."""

from pumpcore.alarms import NEVER, Alarms
from pumpcore.signals import Readings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BRIM = 0.98  # where the overflow guard float sits
EMPTY = 0.02
_LEAST_ROOM = 0.05  # below `fill_to`, for a fill to be worth starting
CHECK_EVERY_MS = 12 * 3_600_000

# How badly a tank needs water. Each includes those before it.
SATED = 0  # or unknown
HAS_ROOM = 1
LOW = 2
URGENT = 3
DRY = 4

_REACH_MARGIN_M = 0.5
_DEAD_AFTER_MS = 10_000
_ALIVE_AFTER_MS = 30_000


class Tank:
    """Levels are shares of the volume. Subclasses keep the flags true to the sensors.

    A board keeps up to 29 attributes in one size of table, and a tank with a level sensor has 29.
    """

    has_level = False
    has_valve = True
    low_wet = low_dry = False  # the low float, on a tank that has one and no level sensor
    # Most tanks never change these, and a board pays for each attribute that a tank sets.
    _readable = True
    _doubt_ms = NEVER

    def __init__(self, index: int, settings: "dict[str, Any]", alarms: Alarms) -> None:
        self.index = index
        self.bit = 1 << index
        self.alarms = alarms
        self.volume_l: float = settings["volume_l"]
        self.peak_demand_l_s: float = settings["peak_demand_l_s"]
        self.reserve: float = settings["reserve"]
        self.refill_below: float = settings["refill_below"]
        self.fill_to: float = settings["fill_to"]
        self.travel_ms: int = settings["travel_ms"]
        self.speed: float = settings["speed"]
        self.flow_l_s: float = settings["flow_l_s"]  # at that speed
        self.top_flow_l_s: float = settings["top_flow_l_s"]
        self.lift_m: float = settings["lift_m"]
        self.head_m: float = settings["head_m"]  # at the top flow
        self.least_head_m: float = settings["least_head_m"]  # below it, water is not being lifted
        self.max_head_m: float = settings["max_head_m"]

        self.endurance_s: float = self.volume_l / (settings["demand_l_s"] + 1e-9)
        self.room_below: float = self.fill_to - _LEAST_ROOM

        self.known = False
        self.full = False
        self.brimming = False  # too full even to finish handing over to the next tank
        self.need = SATED
        self.due_ms: float = 0  # when to sense again, though no reading has changed
        self.served_ms = 0  # when its last fill began or ended

    def sense(self, now_ms: int, readings: Readings) -> None:
        raise NotImplementedError

    def level(self, now_ms: int, readings: Readings) -> float:
        """Only meaningful while the tank is `known`."""
        raise NotImplementedError

    def reaches(self, other: "Tank") -> bool:
        """Whether water sent to this tank could also run into the other, were its valve open."""
        return self.head_m + _REACH_MARGIN_M > other.lift_m

    def top_up_level(self, share: float) -> float:
        """The level that lies this share of the way up the range in which a fill may start."""
        return self.refill_below + share * (self.room_below - self.refill_below)

    def add(self, now_ms: int, readings: Readings, litres: float) -> None:
        """Count water pumped in. A tank with a level sensor sees it for itself."""

    def check_movement(self, now_ms: int, readings: Readings) -> None:
        """Twice a day, look for a sensor that has stopped moving, if there is one."""

    def marks(self) -> list[float]:
        """The levels, beside the scheduler's, at which a falling reading changes something."""
        return []

    def _trusted(self, now_ms: int, readable: bool, code: str) -> bool:
        """False at once for a failed reading; the alarm, and its clearing, wait for proof."""
        if readable != self._readable:
            self._readable = readable
            raised = (code, self.index) in self.alarms.active
            wait_ms = _ALIVE_AFTER_MS if readable else _DEAD_AFTER_MS
            self._doubt_ms = now_ms + wait_ms if raised == readable else NEVER
        if now_ms >= self._doubt_ms:
            self._doubt_ms = NEVER
            self.alarms.report(code, self.index, not readable)
        self.due_ms = self._doubt_ms
        return readable and self._doubt_ms is NEVER
