"""What every scheduler has in common. A scheduler only proposes; the gate decides."""

from pumpcore.alarms import NEVER
from pumpcore.reasons import IDLE, VALVES_SHUT
from pumpcore.signals import Readings
from pumpcore.tank import Tank
from pumpcore.tanks import Tanks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# What the pump does in each part of the day.
NORMAL = "normal"
HOLD = "hold"  # quiet or dear hours: only for a tank about to run dry, and only part way
TOP_UP = "top-up"  # just before those: fill every tank that has room

_DAY_MS = 86_400_000
SLICE_MS = 300_000  # a tank keeps the pump this long before another may take it over


class Scheduler:
    def __init__(self, settings: "dict[str, Any]", tanks: Tanks) -> None:
        self.tanks = tanks
        self.emptiest_first: bool = settings["strategy"] == "emptiest-first"
        self._day_plan: list[list[Any]] = settings["day_plan"]  # [from ms of the day, what to do]
        self.mode = NORMAL
        self._idle_why = IDLE if settings["tanks"] else VALVES_SHUT
        self.choice: Tank | None = None
        self.why = IDLE  # for proposing nothing
        self.due_ms = NEVER
        # Set by the controller before each proposal.
        self.blocked = 0  # mask of the tanks that the gate would refuse
        self.suspects = 0  # mask of the tanks not to begin a run with, if another has room
        self.running = False
        self.owes_run = False  # the minimum run is not over

    def propose(self, now_ms: int, readings: Readings) -> Tank | None:
        raise NotImplementedError

    def _follow_day_plan(self, now_ms: int, day_ms: int | None) -> None:
        self.mode = NORMAL
        if day_ms is None:  # filling never waits for a clock
            return
        end_ms = _DAY_MS
        for start_ms, mode in self._day_plan:
            if start_ms > day_ms:
                end_ms = start_ms
                break
            self.mode = mode
        self.due_ms = min(self.due_ms, now_ms + end_ms - day_ms)

    def _may_go_on(self, tank: Tank) -> bool:
        return tank.known and not tank.full and not self.blocked & tank.bit

    def stand_down(self, now_ms: int) -> None:
        """Called instead of `propose` while the pump is not to be had."""
        self.choice = None
        self.due_ms = NEVER

    def speed(self, tank: Tank) -> float:
        return 1.0

    def expected_flow_l_s(self, tank: Tank, speed: float, readings: Readings) -> float:
        raise NotImplementedError

    def blames_sun(self, now_ms: int, readings: Readings, tank: Tank) -> bool:
        """The flow has failed: whether too little sun explains it."""
        return False

    def marks(self, tank: Tank) -> list[float]:
        """The levels of a tank at which the scheduler might change its mind."""
        raise NotImplementedError

    def snapshot(self) -> "Any":
        return None

    def restore(self, saved: "Any") -> None:
        """Take back what `snapshot` gave."""
