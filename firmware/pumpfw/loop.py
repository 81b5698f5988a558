"""The main loop. Each tick does one short piece of work: a control step, or one chore."""

import gc
from time import sleep_ms, ticks_diff, ticks_ms, ticks_us

from pumpfw import reports
from pumpfw.commands import Commands
from pumpfw.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from pumpcore.protocol import Message
    from pumpfw.station import Station

CONTROL_MS = 100
_TICK_MS = 20
_IDENTIFY_EVERY = 30  # reports, not seconds, so that names can never crowd them out
_TRIAL_STEPS = 20
# Often enough that the heap never fills, which would force a collection in mid-step.
_COLLECT_AFTER_TICKS = 20


class Loop:
    def __init__(self, station: "Station", watchdog: "Any") -> None:
        self.station = station
        self.maintenance_s = 0
        self.reports_to_identity = 0
        self.report_at_s = 0
        self._watchdog = watchdog
        self._link = Link(station.records.boot)
        self._commands = Commands(self)
        self._command: "Message | None" = None
        self._reply: "dict[str, Any] | None" = None
        self._identity: "Iterator[reports.Line] | None" = None
        self._report: "Iterator[reports.Line] | None" = None
        self._chores = (self._serve_host, self._speak, station.keep_records, self._collect)
        self._next_chore = 0
        self._ticks = 0
        self._ticks_uncollected = _COLLECT_AFTER_TICKS
        self._tick_us = self._longest_tick_us = self._longest_save_us = 0
        self._live_heap = gc.mem_alloc()
        self._whole_heap = self._live_heap + gc.mem_free()

    def run(self, confirm: "Callable[[], None] | None") -> int:
        """Returns only for maintenance, with the seconds that it may last."""
        station = self.station
        stepped_ms = ticks_ms()
        steps = 0
        while not self.maintenance_s or self._reply or self._link.busy():
            self._watchdog.feed()
            began_us, now_ms = ticks_us(), ticks_ms()
            station.control(ticks_diff(now_ms, stepped_ms))
            stepped_ms = now_ms
            self._end_tick(began_us)
            self._do_chores(stepped_ms)
            if confirm and station.on_trial:
                steps += 1
                if steps == _TRIAL_STEPS:
                    confirm()
                    station.on_trial = False
                    self.reports_to_identity = 0
        return self.maintenance_s

    def _do_chores(self, stepped_ms: int) -> None:
        """One at the least, however late it is, and more while there is time before the step."""
        link = self._link
        while True:
            sleep_ms(_TICK_MS - ticks_diff(ticks_ms(), stepped_ms) % _TICK_MS)
            self._watchdog.feed()
            began_us = ticks_us()
            worked = self._do_a_chore()
            if link.unsent:
                link.transmit()
            self._end_tick(began_us)
            left_ms = CONTROL_MS - ticks_diff(ticks_ms(), stepped_ms)
            if left_ms <= _TICK_MS or not (worked or link.busy()):
                sleep_ms(max(left_ms, 0))
                return

    def _do_a_chore(self) -> bool:
        """They take turns, so that a flood of input cannot hold up a save."""
        for _ in self._chores:
            chore = self._chores[self._next_chore]
            self._next_chore = (self._next_chore + 1) % len(self._chores)
            if chore():
                return True
        return False

    def _end_tick(self, began_us: int) -> None:
        saving_us, self.station.saving_us = self.station.saving_us, 0
        self._tick_us = ticks_diff(ticks_us(), began_us) - saving_us
        self._longest_tick_us = max(self._longest_tick_us, self._tick_us)
        self._longest_save_us = max(self._longest_save_us, saving_us)
        self._ticks += 1
        self._ticks_uncollected += 1

    def _serve_host(self) -> bool:
        if self._command:
            self._reply = self._commands.run(self._command)
            self._command = None
        elif self._reply or self.maintenance_s or not self._link.has_input():
            return False
        else:
            self._command = self._link.receive()
        return True

    def _speak(self) -> bool:
        if self._link.busy():
            return False
        line = self._next_line()
        if line:
            self._link.send(*line)
        return bool(line)

    def _next_line(self) -> "reports.Line | None":
        station = self.station
        if self._reply:
            reply, self._reply = self._reply, None
            return "reply", reply
        if self.maintenance_s:
            return None
        if not self._identity and self.reports_to_identity <= 0:
            self._identity = reports.identity(station)
            self.reports_to_identity = _IDENTIFY_EVERY
        # A report that has begun is finished first, so that names never come in the midst of it.
        for line in self._report or ():
            return line
        self._report = None
        for line in self._identity or ():
            return line
        self._identity = None
        if station.unsent_events:
            return reports.event(station)
        if station.up_s < self.report_at_s:
            return None
        self.report_at_s = station.up_s + 1
        self.reports_to_identity -= 1
        self._report = reports.report(station)
        return next(self._report)

    def _collect(self) -> bool:
        if self._ticks_uncollected < _COLLECT_AFTER_TICKS:
            return False
        self._ticks_uncollected = 0
        gc.collect()
        self._live_heap = gc.mem_alloc()  # takes a Pico nearly as long as collecting
        return True

    def health(self, restart: bool) -> "dict[str, int]":
        figures = {
            "tick_us": self._tick_us,
            "longest_tick_us": self._longest_tick_us,
            "longest_save_us": self._longest_save_us,
            "ticks": self._ticks,
            "saves": self.station.saves,
            "live_heap": self._live_heap,
            "free_heap": self._whole_heap - self._live_heap,
            "dropped_lines": self._link.dropped_lines,
            "bad_lines": self._link.bad_lines,
        }
        if restart:
            self._longest_tick_us = self._longest_save_us = 0
        return figures
