"""The one gate between any wish to pump and the outputs."""

from pumpcore.alarms import NEVER, SOURCE_LOW, Alarms
from pumpcore.reasons import LOCKED_OUT, OFF, SWITCHED_OFF
from pumpcore.signals import OFF as SWITCH_OFF
from pumpcore.signals import Readings
from pumpcore.starts import Starts
from pumpcore.tank import Tank
from pumpcore.tanks import Tanks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SPIN_DOWN_MS = 2000


class Gate:
    """Opens a valve, starts the pump, overlaps valves from tank to tank, stops, then shuts.

    Schedulers and people only propose a tank. The pump never runs without an open valve, and
    never into a tank that is unknown or locked out. A tank that has just become full takes water
    only while the next valve travels.
    """

    def __init__(self, settings: "dict[str, Any]", tanks: Tanks, alarms: Alarms) -> None:
        self._tanks = tanks
        self._alarms = alarms
        self._min_run_ms: int = settings["min_run_ms"]
        self.starts = Starts(settings, alarms)
        self.pump = False
        self.valves = 0
        self.target: Tank | None = None  # its valve is open, and the pump is running
        self.next: Tank | None = None  # its valve is on the way
        self.veto: str | None = None  # why nothing may run
        self.blocked = 0  # mask of the tanks that may not be filled
        self.may_be_open = 0  # mask of the valves not yet known to have shut
        self.owed_until_ms = 0  # the end of the minimum run
        self.due_ms = NEVER
        self._open_ms = 0
        self._shut_ms = 0

    def survey(self, readings: Readings, standby: bool) -> None:
        """Work out what is forbidden now, before anything is proposed."""
        alarms = self._alarms
        self.blocked = alarms.locked
        if readings.source_low or alarms.active:
            alarms.report(SOURCE_LOW, None, readings.source_low)
        # A valve behind a hung bus stays as it was, and its tank cannot be seen.
        self.may_be_open = self.valves | (self.may_be_open & readings.unreadable)
        unsafe = (
            alarms.site_locked
            or readings.source_low
            or self.may_be_open & readings.unreadable
            or (alarms.stuck_open and self._leak_would_flood())
        )
        if readings.switch == SWITCH_OFF:
            self.veto = SWITCHED_OFF
        elif standby:
            self.veto = OFF
        else:
            self.veto = LOCKED_OUT if unsafe else None

    def _leak_would_flood(self) -> bool:
        """A tank with a valve stuck open limits every fill whose head can reach it."""
        tanks = self._tanks.all
        for leaking in tanks:
            if not leaking.bit & self._alarms.stuck_open:
                continue
            if not leaking.known or leaking.brimming or (leaking.full and not leaking.has_level):
                return True
            if leaking.full or not (self.pump or leaking.need):
                for tank in tanks:
                    if tank.reaches(leaking):
                        self.blocked |= tank.bit
        return False

    def allows(self, tank: Tank) -> bool:
        return tank.known and not tank.full and not self.blocked & tank.bit and not self.veto

    def decide(self, now_ms: int, wanted: Tank | None, tripped: bool, still_flowing: bool) -> None:
        """`tripped` is a protection's order to stop. `still_flowing` holds the valve open after
        a stop, for long enough to tell a slow meter from a welded contactor."""
        self.due_ms = NEVER
        if wanted is not None and not self.allows(wanted):
            wanted = None
        if self.next is not None and not self.allows(self.next):
            self.valves &= ~self.next.bit
            self.next = None
        target = self.target
        if target is None:
            self._while_stopped(now_ms, wanted, still_flowing)
        elif tripped or self._must_stop(target):
            self._stop(now_ms)
        else:
            self._while_running(now_ms, target, wanted)

    def _must_stop(self, target: Tank) -> bool:
        return bool(self.veto or not target.known or target.brimming or self.blocked & target.bit)

    def _while_stopped(self, now_ms: int, wanted: Tank | None, still_flowing: bool) -> None:
        if self.next is None and self.valves:
            if now_ms < self._shut_ms:
                self.due_ms = self._shut_ms
                return
            if still_flowing and not self.valves & self._tanks.brimming:
                return
            self.valves = 0
        if now_ms < self.starts.allowed_ms:
            self.due_ms = self.starts.allowed_ms
        elif wanted is None:
            self.next = None
            self.valves = 0
        else:
            if wanted is not self.next:
                self.valves = 0
                self._open(now_ms, wanted)
            if self._arrive(now_ms):
                self.pump = True
                self.owed_until_ms = now_ms + self._min_run_ms
                self.starts.started(now_ms)

    def _while_running(self, now_ms: int, target: Tank, wanted: Tank | None) -> None:
        if self.next is None:
            if wanted is target:
                return
            if wanted is not None:
                self._open(now_ms, wanted)
            elif target.full or now_ms >= self.owed_until_ms:
                self._stop(now_ms)
                return
            else:
                self.due_ms = self.owed_until_ms
                return
        if self._arrive(now_ms):
            target.served_ms = now_ms
            self.valves &= ~target.bit
            if wanted is not self.target:
                self.due_ms = now_ms + 1

    def _open(self, now_ms: int, tank: Tank) -> None:
        self.next = tank
        self._open_ms = now_ms + tank.travel_ms
        if tank.has_valve:
            self.valves |= tank.bit

    def _arrive(self, now_ms: int) -> bool:
        if now_ms < self._open_ms:
            self.due_ms = self._open_ms
            return False
        self.target = self.next
        self.next = None
        return True

    def _stop(self, now_ms: int) -> None:
        if self.target is not None:
            self.target.served_ms = now_ms
        self.pump = False
        self.target = self.next = None
        self.starts.stopped(now_ms)
        self._shut_ms = now_ms + SPIN_DOWN_MS
        self.due_ms = self._shut_ms if self.valves else self.starts.allowed_ms
