"""The controller: sensors in, outputs out, with no I/O, clock or randomness of its own."""

from pumpcore.alarms import Alarms
from pumpcore.fill_guard import FillGuard
from pumpcore.manual import LONGEST_MS, Manual
from pumpcore.pump_guard import PumpGuard
from pumpcore.reasons import (
    BAD_DURATION,
    FILLING,
    FULL,
    LOCKED_OUT,
    MANUAL,
    MINIMUM_RUN,
    OPENING,
    UNKNOWN_COMMAND,
    UNKNOWN_TANK,
)
from pumpcore.safety import Gate
from pumpcore.scheduler import Scheduler
from pumpcore.signals import AUTO, OFF, Outputs, Readings
from pumpcore.tank import Tank
from pumpcore.tanks import Tanks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pumpcore.alarms import Event

__all__ = ["SETTINGS_VERSION", "SNAPSHOT_VERSION", "Controller"]

SETTINGS_VERSION = 1
SNAPSHOT_VERSION = 1


def _make_scheduler(settings: "dict[str, Any]", tanks: Tanks) -> Scheduler:
    # Imported here, so that a board holds only the one that its site needs.
    if settings["solar"]:
        from pumpcore.sun_schedule import SunScheduler

        return SunScheduler(settings, tanks)
    from pumpcore.schedule import GridScheduler

    return GridScheduler(settings, tanks)


class Controller:
    """Call `step` on every tick, or only when `pumpcore.watch.Watch` says so.

    `settings` come from `pumphouse.settings.controller_settings`. `saved` is the last `snapshot`
    before a reboot, so that the reboot clears no lock-out.
    """

    def __init__(self, settings: "dict[str, Any]", saved: "dict[str, Any] | None" = None) -> None:
        if settings["version"] > SETTINGS_VERSION:
            raise ValueError("the settings are from a newer Pumphouse")
        self._names: list[str] = [tank["name"] for tank in settings["tanks"]]
        self._metered: bool = settings["flow_meter"]
        self._alarms = alarms = Alarms()
        self._tanks = tanks = Tanks(settings, alarms)
        self._gate = Gate(settings, tanks, alarms)
        self._scheduler = _make_scheduler(settings, tanks)
        self._manual = Manual(tanks)
        self._pump_guard = PumpGuard(settings, alarms, self._scheduler.blames_sun)
        self._fill_guard = FillGuard(settings, tanks, alarms)
        self._readings = Readings(len(self._names))
        self._outputs = Outputs()
        self._estimated_l_s = 0.0
        self._odd_ml = 0.0
        self.now_ms = 0  # since boot
        self.mode = AUTO
        self.pumped_ml = 0  # during the last step
        self.flow_estimated = not self._metered
        if saved:
            self._restore(saved)

    def step(self, elapsed_ms: int, readings: Readings) -> Outputs:
        """Take in the time that has passed and the readings now, and decide."""
        now_ms = self.now_ms = self.now_ms + elapsed_ms
        self._readings = readings
        alarms = self._alarms
        gate = self._gate
        target = gate.target
        self.pumped_ml = readings.metered_ml if self._metered else self._estimate_ml(elapsed_ms)
        if target is not None and not target.has_level:
            # Before the floats are read, since one that has just moved overrules the reckoning.
            target.add(now_ms, readings, self.pumped_ml / 1000)

        self._tanks.sense(now_ms, readings)
        tripped = self._pump_guard.check(now_ms, readings)
        if target is not None:
            if tripped:
                self._tanks.sense_one(target, now_ms, readings)
            self._fill_guard.check(now_ms, elapsed_ms, readings, self.pumped_ml / 1000, gate.valves)
        if alarms.stale or now_ms >= alarms.due_ms:
            alarms.update_locks(now_ms)
        gate.survey(readings, self.mode == OFF)

        by_hand = self._manual.propose(now_ms, readings, gate.blocked)
        wanted = self._consult_scheduler(now_ms, readings, by_hand)
        gate.decide(now_ms, wanted, tripped, self._pump_guard.still_flowing)
        if gate.target is not target:
            self._follow_gate(now_ms, readings, target)
        return self._fill_in_outputs(now_ms, wanted, by_hand is not None)

    def _estimate_ml(self, elapsed_ms: int) -> int:
        exact_ml = self._estimated_l_s * elapsed_ms + self._odd_ml
        whole_ml = int(exact_ml)
        self._odd_ml = exact_ml - whole_ml
        return whole_ml

    def _consult_scheduler(
        self, now_ms: int, readings: Readings, by_hand: Tank | None
    ) -> Tank | None:
        gate = self._gate
        scheduler = self._scheduler
        if by_hand or gate.veto or not (gate.pump or now_ms >= gate.starts.allowed_ms):
            scheduler.stand_down(now_ms)
            return by_hand
        scheduler.blocked = gate.blocked
        scheduler.suspects = self._pump_guard.suspects
        scheduler.running = gate.pump
        scheduler.owes_run = gate.pump and now_ms < gate.owed_until_ms
        return scheduler.propose(now_ms, readings)

    def _follow_gate(self, now_ms: int, readings: Readings, previous: Tank | None) -> None:
        target = self._gate.target
        self._pump_guard.follow(now_ms, target)
        self._fill_guard.follow(now_ms, readings, target)
        if previous is None or target is None:
            self._alarms.note("start" if target else "stop", "", None)
            self._alarms.unsaved = True
        if target is None:
            self._scheduler.stand_down(now_ms)
        else:
            target.served_ms = now_ms
            self._alarms.note("fill", "", target.index if target.has_valve else None)

    def _fill_in_outputs(self, now_ms: int, wanted: Tank | None, by_hand: bool) -> Outputs:
        gate = self._gate
        alarms = self._alarms
        outputs = self._outputs
        target = gate.target
        outputs.pump = gate.pump
        outputs.valves = gate.valves
        outputs.alarm = bool(alarms.active)
        outputs.save = alarms.unsaved
        alarms.unsaved = False
        if target is None:
            outputs.target = None
            outputs.why = self._why_stopped(now_ms)
            self._estimated_l_s = 0.0
            return outputs
        outputs.target = target.index if target.has_valve else None
        outputs.why = MANUAL if by_hand else FILLING if wanted or gate.next else MINIMUM_RUN
        # After a failure, full speed: the real head may be more than the site file says.
        speed = 1.0 if alarms.on_retry(target.index) else self._scheduler.speed(target)
        outputs.speed = speed if gate.next is None else max(speed, gate.next.speed)
        if not self._metered:
            self._estimated_l_s = self.expected_flow_l_s
        return outputs

    def _why_stopped(self, now_ms: int) -> str:
        gate = self._gate
        if gate.veto:
            return gate.veto
        if gate.next is not None:
            return OPENING
        if now_ms < gate.starts.allowed_ms:
            return gate.starts.why
        return LOCKED_OUT if self._tanks.low & gate.blocked else self._scheduler.why

    def command(self, name: str, tank: int | None = None, duration_ms: int = 0) -> str | None:
        """Take `auto`, `off`, `ack` or `fill`, to act on at the next step. Each is safe to repeat.

        `fill` takes a tank, or None for all of them. Returns None, or why it is refused.
        """
        if name == "fill":
            return self._request_fill(tank, duration_ms)
        if name == "ack":
            self._alarms.acknowledge()
        elif name in (AUTO, OFF):
            self._alarms.unsaved |= name != self.mode
            self.mode = name
            self._manual.cancel()
        else:
            return UNKNOWN_COMMAND
        return None

    def _request_fill(self, tank: int | None, duration_ms: int) -> str | None:
        if tank is not None and not 0 <= tank < len(self._names):
            return UNKNOWN_TANK
        if not 0 < duration_ms <= LONGEST_MS:
            return BAD_DURATION
        gate = self._gate
        gate.survey(self._readings, self.mode == OFF)
        if gate.veto:
            return gate.veto
        among = -1 if tank is None else 1 << tank
        if tank is not None and (gate.blocked & among or not self._tanks.all[tank].known):
            return LOCKED_OUT
        if self._tanks.neediest(self.now_ms, self._readings, among & ~gate.blocked) is None:
            return FULL
        self._manual.request(self.now_ms, among, duration_ms)
        return None

    def level(self, tank: int) -> float | None:
        """A tank's level as a share of its volume: reckoned where it has only floats."""
        known = self._tanks.all[tank]
        return known.level(self.now_ms, self._readings) if known.known else None

    @property
    def flow_l_s(self) -> float:
        """Metered, or else the estimate that `flow_estimated` owns up to."""
        return (self._readings.flow_l_s or 0.0) if self._metered else self._estimated_l_s

    @property
    def expected_flow_l_s(self) -> float:
        """What the model of the pump and pipes says should be flowing."""
        target = self._gate.target
        if target is None:
            return 0.0
        return self._scheduler.expected_flow_l_s(target, self._outputs.speed, self._readings)

    def alarms(self) -> list[tuple[str, int | None]]:
        """The code and tank of each standing alarm."""
        return list(self._alarms.active)

    def report(self, code: str, active: bool) -> None:
        """Raise or clear one of the firmware's own alarms. It locks nothing out."""
        self._alarms.report(code, None, active)

    def take_events(self) -> "list[Event]":
        """The (kind, code, tank) of each alarm, clear, start, fill and stop since the last call."""
        events = self._alarms.events
        self._alarms.events = []
        return events

    def snapshot(self) -> "dict[str, Any]":
        """What must outlive a reboot, as plain JSON values."""
        gate = self._gate
        return {
            "version": SNAPSHOT_VERSION,
            "mode": self.mode,
            "running": gate.pump or gate.may_be_open & self._readings.unreadable != 0,
            "starts": gate.starts.snapshot(self.now_ms, gate.pump),
            "alarms": self._alarms.snapshot(self.now_ms, self._names),
            "schedule": self._scheduler.snapshot(),
        }

    def _restore(self, saved: "dict[str, Any]") -> None:
        if saved["version"] > SNAPSHOT_VERSION:
            raise ValueError("the saved state is from a newer Pumphouse")
        self.mode = saved["mode"]
        self._gate.starts.restore(saved["starts"])
        self._alarms.restore(saved["alarms"], self._names)
        self._scheduler.restore(saved["schedule"])
        if saved["running"]:
            self._gate.may_be_open = (1 << len(self._names)) - 1
