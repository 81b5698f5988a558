"""The alarm codes, and the book of those that stand."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Event = tuple[str, str, int | None]

NEVER = float("inf")

# These wait, then try again, and clear when a try succeeds.
NO_FLOW = "no-flow"
DRY_SOURCE = "dry-source"
VALVE_STUCK_SHUT = "valve-stuck-shut"
NO_RISE = "no-rise"
SENSOR_JUMP = "sensor-jump"
# These could flood, so they stand until someone acknowledges them.
BURST_PIPE = "burst-pipe"
FILL_OVERRUN = "fill-overrun"
STUCK_SENSOR = "stuck-sensor"
VALVE_STUCK_OPEN = "valve-stuck-open"
WELDED_CONTACTOR = "welded-contactor"
# These last as long as their cause.
SOURCE_LOW = "source-low"
DEAD_SENSOR = "dead-sensor"
SENSOR_CONFLICT = "sensor-conflict"
LEVEL_UNCHANGED = "level-unchanged"
HIGH_FLOAT_MISSED = "high-float-missed"
NO_SUN_READING = "no-sun-reading"
SHORT_CYCLING = "short-cycling"
# The firmware raises these.
BUS_FAULT = "bus-fault"
STORAGE_FAULT = "storage-fault"
NO_SETTINGS = "no-settings"

_LONGEST_WAIT_MS = 8 * 3_600_000
_MOST_EVENTS = 64


class Alarms:
    """Standing alarms, what they lock out, and the events that nobody has collected yet."""

    def __init__(self) -> None:
        # (code, tank) -> (locks until, times raised in a row). Until 0 locks nothing.
        self.active: dict[tuple[str, int | None], tuple[float, int]] = {}
        self.events: list[Event] = []
        self.site_locked = False
        self.locked = 0  # mask of tanks
        self.stuck_open = 0  # mask of tanks that take water whenever the pump runs
        self.due_ms = NEVER  # when the next lock runs out
        self.stale = False  # the locks must be worked out again
        self.unsaved = False
        self.changes = 0  # how many times an alarm has been raised

    def note(self, kind: str, code: str, tank: int | None) -> None:
        if len(self.events) >= _MOST_EVENTS:
            del self.events[0]
        self.events.append((kind, code, tank))

    def report(self, code: str, tank: int | None, active: bool) -> None:
        """Raise or clear an alarm that locks nothing by itself."""
        if not active:
            self.clear(code, tank)
        elif (code, tank) not in self.active:
            self.active[code, tank] = (0, 0)
            self.changes += 1
            self.note("alarm", code, tank)

    def latch(self, code: str, tank: int | None) -> None:
        if (code, tank) not in self.active:
            self._lock(code, tank, NEVER, 1)

    def back_off(self, code: str, tank: int | None, now_ms: int, first_wait_ms: int) -> None:
        """Lock out for a wait that doubles each time, until the alarm is cleared."""
        times = self.active.get((code, tank), (0, 0))[1]
        if code == DRY_SOURCE and (NO_FLOW, None) in self.active:
            times += self.active[NO_FLOW, None][1]
            self.clear(NO_FLOW, None)
        wait_ms = min(first_wait_ms << min(times, 10), max(first_wait_ms, _LONGEST_WAIT_MS))
        self._lock(code, tank, now_ms + wait_ms, times + 1)

    def _lock(self, code: str, tank: int | None, until_ms: float, times: int) -> None:
        self.active[code, tank] = (until_ms, times)
        self.changes += 1
        self.note("alarm", code, tank)
        self.stale = self.unsaved = True

    def clear(self, code: str, tank: int | None) -> None:
        entry = self.active.pop((code, tank), None)
        if entry:
            self.note("clear", code, tank)
            if entry[0]:
                self.stale = self.unsaved = True

    def on_retry(self, tank: int) -> bool:
        """Whether water failed to come the last time."""
        active = self.active
        return bool(active) and (
            (NO_FLOW, None) in active
            or (DRY_SOURCE, None) in active
            or (VALVE_STUCK_SHUT, tank) in active
            or (NO_RISE, tank) in active
        )

    def acknowledge(self) -> None:
        for key, entry in list(self.active.items()):
            if entry[0]:
                self.clear(*key)

    def update_locks(self, now_ms: int) -> None:
        self.stale = self.site_locked = False
        self.locked = self.stuck_open = 0
        self.due_ms = NEVER
        for (code, tank), (until_ms, _) in self.active.items():
            # With a welded contactor the valves can still share the water out safely.
            if until_ms <= now_ms or code == WELDED_CONTACTOR:
                continue
            self.due_ms = min(self.due_ms, until_ms)
            if tank is None:
                self.site_locked = True
            elif code == VALVE_STUCK_OPEN:
                self.stuck_open |= 1 << tank
            else:
                self.locked |= 1 << tank

    def snapshot(self, now_ms: int, names: list[str]) -> "list[list[Any]]":
        """The locks, by tank name, so that they stay with their tanks if the site is edited."""
        return [
            [
                code,
                None if tank is None else names[tank],
                None if until_ms == NEVER else max(1, until_ms - now_ms),
                times,
            ]
            for (code, tank), (until_ms, times) in self.active.items()
            if until_ms
        ]

    def restore(self, saved: "list[list[Any]]", names: list[str]) -> None:
        for code, name, left_ms, times in saved:
            if name is None or name in names:
                tank = None if name is None else names.index(name)
                self.active[code, tank] = (NEVER if left_ms is None else left_ms, times)
        self.stale = True
