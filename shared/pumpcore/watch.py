"""When a controller next needs to run, so that a simulator can jump where a board ticks."""

from pumpcore.alarms import NEVER
from pumpcore.control import Controller
from pumpcore.signals import Readings
from pumpcore.tank import BRIM

__all__ = ["Watch"]

_SAME_POWER = 1e-3
_LEAST_L = 0.01  # a volume limit that shrinks as demand is allowed for must still be reached


class Watch:
    """Until one of these is reached, a step would change nothing.

    A change in any switch or in the sun, and any command, also calls for a step.
    """

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._gate = controller._gate
        self._tanks = controller._tanks
        self._alarms = controller._alarms
        self._scheduler = controller._scheduler
        self._manual = controller._manual
        self._pump_guard = controller._pump_guard
        self._fill_guard = controller._fill_guard
        self._panel_w = 0.0
        self._marks_rest_on: tuple[str, int] | None = None

    def wait_ms(self) -> float:
        """The time to the next deadline. Call it after each step, before the readings change."""
        controller = self._controller
        self._panel_w = controller._readings.panel_w or 0.0
        if self._alarms.stale:
            return 1
        wait_ms = (
            min(
                self._gate.due_ms,
                self._tanks.due_ms,
                self._alarms.due_ms,
                self._scheduler.due_ms,
                self._manual.due_ms,
                self._pump_guard.due_ms,
            )
            - controller.now_ms
        )
        if controller.flow_estimated and controller.flow_l_s > 0.0:
            wait_ms = min(wait_ms, 1000 * self.litres(False) / controller.flow_l_s)
        return wait_ms if wait_ms > 1 else 1

    def litres(self, level_rising: bool) -> float:
        """The water that may pass the meter, given whether the target's reading is rising."""
        guard = self._fill_guard
        litres = guard.room_l if level_rising else min(guard.room_l, guard.stall_room_l)
        return litres if litres > _LEAST_L else _LEAST_L

    def notices(self, readings: Readings) -> bool:
        """Whether this flow, pressure and panel power tell the controller something new."""
        if abs((readings.panel_w or 0.0) - self._panel_w) > _SAME_POWER * self._panel_w:
            return True
        return self._pump_guard.symptoms_in(readings) != self._pump_guard.symptoms

    def tanks_in_play(self) -> list[int]:
        """The tanks whose level must be fresh at every step."""
        return [
            tank.index
            for tank in (self._gate.target, self._gate.next)
            if tank is not None and tank.has_level
        ]

    def marks_moved(self) -> bool:
        """Whether, since the last call, the band of a tank not in play may have changed."""
        rest_on = (self._scheduler.mode, self._alarms.changes)
        moved = rest_on != self._marks_rest_on
        self._marks_rest_on = rest_on
        return moved

    def band(self, index: int, level: float) -> tuple[float, float]:
        """A tank's reading matters again below the first level, or on reaching the second."""
        tank = self._tanks.all[index]
        marks = self._scheduler.marks(tank)
        marks.append(BRIM)
        if self._alarms.active:
            marks += tank.marks()
            if self._alarms.stuck_open & tank.bit:
                marks += [tank.room_below, tank.fill_to]
        if tank is self._gate.target or tank is self._gate.next:
            marks.append(tank.fill_to)
        below = -NEVER
        above = NEVER
        for mark in marks:
            if mark <= level:
                if mark > below:
                    below = mark
            elif mark < above:
                above = mark
        return below, above
