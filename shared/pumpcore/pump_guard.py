"""Protections that watch the pump: dry running, shut valves, a burst main, a welded contactor."""

from pumpcore.alarms import (
    BURST_PIPE,
    DRY_SOURCE,
    NEVER,
    NO_FLOW,
    VALVE_STUCK_SHUT,
    WELDED_CONTACTOR,
    Alarms,
)
from pumpcore.signals import Readings
from pumpcore.tank import Tank

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pumpcore.float_tank import FloatValves

_STARVED = 1
_OVER_PRESSURE = 2
_GUSHING = 4
_RUNNING_ON = 8

NO_FLOW_MS = 20_000
RUN_ON_MS = 5000
_OVER_PRESSURE_MS = 3000
_GUSHING_MS = 600_000  # a drained main takes minutes to fill and come up to pressure
_PROVEN_MS = 45_000
_SHUT_WAIT_MS = 900_000


class PumpGuard:
    """Times each symptom, and names the cause of one that lasts."""

    def __init__(
        self,
        settings: "dict[str, Any]",
        alarms: Alarms,
        blames_sun: "Callable[[int, Readings, Tank], bool]",
    ) -> None:
        self._alarms = alarms
        self._blames_sun = blames_sun
        self._metered: bool = settings["flow_meter"]
        self._source_switch: bool = settings["source_switch"]
        self._min_flow_l_s: float = settings["min_flow_l_s"]
        self._idle_w: float = settings["idle_w"]
        self._dry_wait_ms: int = settings["dry_wait_ms"]
        self._lag_ms: int = settings["flow_lag_ms"]
        self._several = len(settings["tanks"]) > 1
        self._target: Tank | None = None
        self._target_ms = 0
        self._started_ms = 0
        self._ran_ms = 0  # how long water had been flowing when it failed
        self._limits_ms = {
            # The meter's lag counts, but the meter must have time to show a flow at all.
            _STARVED: max(NO_FLOW_MS - self._lag_ms, min(self._lag_ms + 2000, NO_FLOW_MS)),
            _OVER_PRESSURE: _OVER_PRESSURE_MS,
            _GUSHING: _GUSHING_MS,
            _RUNNING_ON: RUN_ON_MS + self._lag_ms,
        }
        self._timers: dict[int, int] = {}  # symptom -> when it will have lasted too long
        self._proven_ms = NEVER
        self.symptoms = 0
        self.suspects = 0  # mask: no water came, and it may have been this tank's valve
        self.still_flowing = False
        self.due_ms = NEVER

    def symptoms_in(self, readings: Readings) -> int:
        flow_l_s = readings.flow_l_s
        flowing = flow_l_s is not None and flow_l_s >= self._min_flow_l_s
        tank = self._target
        if tank is None:
            return _RUNNING_ON if flowing or (readings.panel_w or 0.0) > self._idle_w else 0
        found = _STARVED if self._metered and not flowing else 0
        if readings.pressure_high:
            found |= _OVER_PRESSURE
        head_m = readings.pressure_m
        if head_m is not None:
            if head_m > tank.max_head_m:
                found |= _OVER_PRESSURE
            elif not self._metered:
                found |= _STARVED if head_m < tank.least_head_m else 0
            elif flow_l_s and flowing and not tank.has_valve:
                # Shutting valves only adds head, so far less than all of them open need is a leak.
                friction_m = (tank.head_m - tank.lift_m) * (flow_l_s / tank.top_flow_l_s) ** 2
                if head_m < tank.least_head_m + 0.4 * friction_m:
                    found |= _GUSHING
        return found

    def follow(self, now_ms: int, target: Tank | None) -> None:
        """The gate has moved on. A change of tank restarts no timer; a start or a stop does."""
        previous = self._target
        if previous is not None and previous.full and not self.symptoms:
            self._prove(previous)
        if previous is None or target is None:
            self._started_ms = now_ms
            self._timers = {}
            self.symptoms = 0
        self._target = target
        self._target_ms = now_ms
        self._restart_proof(now_ms)

    def _restart_proof(self, now_ms: int) -> None:
        on_trial = self._target is not None and self._alarms.active and not self.symptoms
        self._proven_ms = now_ms + _PROVEN_MS if on_trial else NEVER
        self._update_due()

    def _update_due(self) -> None:
        self.due_ms = self._proven_ms
        for due_ms in self._timers.values():
            if due_ms < self.due_ms:
                self.due_ms = due_ms
        self.still_flowing = _RUNNING_ON in self._timers

    def _prove(self, tank: Tank) -> None:
        self.suspects = 0
        if self._alarms.active:
            self._alarms.clear(NO_FLOW, None)
            self._alarms.clear(DRY_SOURCE, None)
            self._alarms.clear(VALVE_STUCK_SHUT, tank.index)

    def check(self, now_ms: int, readings: Readings) -> bool:
        """True when the pump must stop."""
        symptoms = self.symptoms_in(readings)
        if symptoms != self.symptoms:
            self._retime(now_ms, symptoms)
        if now_ms < self.due_ms:
            return False
        lasting = sum(symptom for symptom, due_ms in self._timers.items() if now_ms >= due_ms)
        tank = self._target
        if tank is None:
            self._alarms.latch(WELDED_CONTACTOR, None)
            self._timers = {}
        elif lasting & _GUSHING:
            self._alarms.latch(BURST_PIPE, None)
        elif lasting:
            self._name_stoppage(now_ms, readings, tank)
        else:
            self._prove(tank)
            self._proven_ms = NEVER
        self._update_due()
        return lasting != 0

    def _retime(self, now_ms: int, symptoms: int) -> None:
        if not self.symptoms:
            self._ran_ms = now_ms - self._started_ms
        self.symptoms = symptoms
        for symptom, limit_ms in self._limits_ms.items():
            if not symptoms & symptom:
                self._timers.pop(symptom, None)
            elif symptom not in self._timers:
                self._timers[symptom] = now_ms + limit_ms
        if (WELDED_CONTACTOR, None) in self._alarms.active:
            self._timers.pop(_RUNNING_ON, None)
        self._restart_proof(now_ms)

    def _name_stoppage(self, now_ms: int, readings: Readings, tank: Tank) -> None:
        """No water is moving: is the way shut, the sun weak or the source dry?"""
        head_m = readings.pressure_m
        flowed = self._ran_ms > self._lag_ms + 2000
        # Head above the lift, with no flow, can only be pushing on something shut.
        shut = self.symptoms & _OVER_PRESSURE or (head_m or 0.0) > 1.05 * tank.lift_m + 1.0
        if not shut and self._blames_sun(now_ms, readings, tank):
            return
        failed_ms = self._started_ms + self._ran_ms
        with_this_tank = failed_ms - self._target_ms < self._lag_ms + tank.travel_ms + 3000
        if not shut and head_m is None:
            shut = (
                self._source_switch
                or (flowed and with_this_tank)
                or (VALVE_STUCK_SHUT, tank.index) in self._alarms.active
                or not tank.has_valve
            )
        if shut:
            self._name_shut(now_ms, tank, flowed, head_m is not None or self._source_switch)
            return
        doubt = head_m is None and self._several and with_this_tank
        first = doubt and not self.suspects and (DRY_SOURCE, None) not in self._alarms.active
        self.suspects = tank.bit if head_m is None else 0
        self._alarms.back_off(NO_FLOW if first else DRY_SOURCE, None, now_ms, self._dry_wait_ms)

    def _name_shut(self, now_ms: int, tank: Tank, flowed: bool, sure: bool) -> None:
        if flowed or sure:
            self.suspects = 0
            self._alarms.clear(NO_FLOW, None)
            self._alarms.clear(DRY_SOURCE, None)
        if tank.has_valve:
            self._alarms.back_off(VALVE_STUCK_SHUT, tank.index, now_ms, _SHUT_WAIT_MS)
            return
        valves: FloatValves = tank  # type: ignore[assignment]
        if not valves.call_shut(now_ms, flowed):
            self._alarms.report(NO_FLOW, None, True)
