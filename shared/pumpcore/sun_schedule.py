"""Floors matched to the sun: low ones when it is weak, high ones at noon, shortage shared."""

from array import array

from pumpcore.alarms import NEVER, NO_SUN_READING
from pumpcore.knots import interpolate
from pumpcore.reasons import HOLDING, WEAK_SUN
from pumpcore.scheduler import HOLD, SLICE_MS, Scheduler
from pumpcore.shortfall import Shortfall
from pumpcore.signals import Readings
from pumpcore.solar import SolarPump
from pumpcore.tank import EMPTY, Tank
from pumpcore.tanks import Tanks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FLOW_SHARES = (0.0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0)
_WORTH_STARTING = 0.1  # of a tank's flow in full sun; it then runs on until there is none
_JUST_FLOWING = 0.01
_HANGS_ON = 0.9  # of the power at which flow should cease, so that a wavering sun stops nothing
_FLAT_OUT = 0.9
_SURE_SHARE = 0.6  # of the power reckoned on, whatever heat and dust have taken
_DARK_W_M2 = 2.0
_DARK_DAY_MS = 3 * 3_600_000  # with the panels showing a voltage
_DARK_NIGHT_MS = 30 * 3_600_000  # with nothing to tell night from day
_SETTLE_MS = 10_000  # for the panel power to mean anything after a start
_FIRST_RETRY_MS = 90_000
_LAST_RETRY_MS = 1_800_000
_MOST_FAILED_TRIES = 40
_ROOM_FROM = 1.6  # so an empty tank counts about two and a half times a full one
_STAYING_BONUS = 1.03  # spares the valves a move that would gain little


class SunScheduler(Scheduler):
    """Scores each tank by how well the present sun suits it, its room, and its recent shortfall.

    The power on offer comes from an irradiance sensor. Without one it is only known while the
    pump runs, so each run begins as a trial on the easiest tank.
    """

    def __init__(self, settings: "dict[str, Any]", tanks: Tanks) -> None:
        super().__init__(settings, tanks)
        solar = settings["solar"]
        pump = SolarPump(solar["pump"])
        self._rated_w = pump.rated_w
        self._w_per_w_m2: float = solar["w_per_w_m2"]
        self._converter: float = solar["converter_efficiency"]
        self._metered: bool = settings["flow_meter"]
        # The power that each tank needs for each share of its top flow, worked out once.
        self._powers_w = [
            array("f", [_needed_w(pump, tank, share) for share in _FLOW_SHARES])
            for tank in tanks.all
        ]
        # Emptiest first is the plain rule: it takes any tank that the sun can reach at all.
        least = _JUST_FLOWING if self.emptiest_first else _WORTH_STARTING
        self._start_w = [_needed_w(pump, tank, least) for tank in tanks.all]
        self._turn_ms = SLICE_MS if self.emptiest_first else 2 * SLICE_MS
        self._shortfall = Shortfall(tanks)
        self._has_sensor: bool = solar["irradiance_sensor"]
        self._distrusted = False
        self._doubt_ms = NEVER
        self._offered_w: float | None = None
        self._wanting = 0
        self._easiest: Tank | None = None
        self._settled_ms = NEVER
        self._slice_ms = 0
        self._retry_ms = 0
        self._failures = 0
        self._last_try_ms = 0

    def stand_down(self, now_ms: int) -> None:
        self._shortfall.update(now_ms)
        super().stand_down(now_ms)

    def propose(self, now_ms: int, readings: Readings) -> Tank | None:
        self._shortfall.update(now_ms)
        self.due_ms = NEVER
        if self._has_sensor:
            self._check_sensor(now_ms, readings)
        wanting = self.tanks.with_room & ~self.blocked
        if self._day_plan:
            self._follow_day_plan(now_ms, readings.day_ms)
            if self.mode == HOLD:
                wanting &= self.tanks.low if self.running else self.tanks.urgent
        if wanting != self._wanting:
            self._wanting = wanting
            self._easiest = self._lowest(wanting) if wanting else None
        if self.running:
            self.choice = self._carry_on(now_ms, readings)
        else:
            self.choice = self._begin(now_ms, readings)
        return self.choice

    def _begin(self, now_ms: int, readings: Readings) -> Tank | None:
        self._settled_ms = NEVER
        if self.choice is not None and self._may_go_on(self.choice):
            return self.choice  # its valve is opening, and a flicker must not make it chatter
        offered_w = self._offered_w = self._seen_w(readings)
        easiest = self._easiest
        self.why = WEAK_SUN if easiest else HOLDING if self.mode == HOLD else self._idle_why
        if easiest is None or (offered_w is None and readings.daylight is False):
            return None
        if offered_w is not None and offered_w < self._start_w[easiest.index]:
            return None
        if now_ms < self._retry_ms:
            self.due_ms = min(self.due_ms, self._retry_ms)
            return None
        among = self._wanting & ~self.suspects or self._wanting
        self._last_try_ms = now_ms
        if offered_w is None:
            self._slice_ms = 0
            return self._lowest(among)
        return self._best(now_ms, readings, among, offered_w) or easiest

    def _lowest(self, among: int) -> Tank:
        tanks = [tank for tank in self.tanks.all if among & tank.bit]
        return min(tanks, key=lambda tank: tank.lift_m)

    def _carry_on(self, now_ms: int, readings: Readings) -> Tank | None:
        choice = self.choice
        if self._settled_ms is NEVER:
            self._settled_ms = now_ms + _SETTLE_MS
        if self._failures and now_ms - self._last_try_ms > SLICE_MS:
            self._failures = 0  # it has been pumping, so the next failure is a new cloud
        if choice is not None and not self._may_go_on(choice):
            choice = None
        offered_w = self._offered_w = self._measure(now_ms, readings)
        if offered_w is None:
            self.due_ms = min(self.due_ms, self._settled_ms)
            return choice or self._easiest
        others = self._wanting & ~choice.bit if choice else self._wanting
        if choice is not None and offered_w > self._powers_w[choice.index][0]:
            if not others:
                return choice
            if now_ms < self._slice_ms:
                self.due_ms = min(self.due_ms, self._slice_ms)
                return choice
            others |= choice.bit
        best = self._best(now_ms, readings, others, offered_w) if others else None
        if best is None and choice and offered_w > _HANGS_ON * self._powers_w[choice.index][0]:
            best = choice
        if best is None:
            self.why = WEAK_SUN if self._wanting else self._idle_why
            if self._wanting:
                self._back_off(now_ms)
        elif self._wanting & ~best.bit and now_ms < self._slice_ms:
            self.due_ms = min(self.due_ms, self._slice_ms)
        return best

    def _measure(self, now_ms: int, readings: Readings) -> float | None:
        """The power on offer to a running pump, from the best sensor that there is."""
        seen_w = self._seen_w(readings)
        if now_ms < self._settled_ms:
            return seen_w
        tank = self.choice
        flow_l_s = readings.flow_l_s
        # The draw allows for heat and dust, but hides what a pump that is flat out leaves unused.
        if readings.panel_w is not None:
            drawn_w = readings.panel_w * self._converter
            flat_out = tank is None or drawn_w > _FLAT_OUT * self._powers_w[tank.index][-1]
            return max(drawn_w, seen_w) if seen_w and flat_out else drawn_w
        if seen_w is not None:
            return seen_w
        if flow_l_s is None or tank is None:
            return self._offered_w or self._rated_w / 2
        return interpolate(_FLOW_SHARES, self._powers_w[tank.index], flow_l_s / tank.top_flow_l_s)

    def _seen_w(self, readings: Readings) -> float | None:
        irradiance = readings.irradiance_w_m2
        return None if irradiance is None or self._distrusted else irradiance * self._w_per_w_m2

    def _check_sensor(self, now_ms: int, readings: Readings) -> None:
        """A covered or broken sensor shows no sun, and must not leave the site dry for ever."""
        lit = (readings.irradiance_w_m2 or 0.0) > _DARK_W_M2
        if lit or readings.daylight is False:
            self._doubt_ms = NEVER
        elif self._doubt_ms is NEVER:
            self._doubt_ms = now_ms + (_DARK_DAY_MS if readings.daylight else _DARK_NIGHT_MS)
        distrusted = now_ms >= self._doubt_ms or (self._distrusted and not lit)
        if distrusted != self._distrusted:
            self._distrusted = distrusted
            self.tanks.all[0].alarms.report(NO_SUN_READING, None, distrusted)
        if not distrusted:
            self.due_ms = self._doubt_ms

    def _best(self, now_ms: int, readings: Readings, among: int, offered_w: float) -> Tank | None:
        best = None
        top_score = 0.0
        weights = self._shortfall.weights
        for tank in self.tanks.all:
            index = tank.index
            if not among & tank.bit or offered_w < self._start_w[index]:
                continue
            score = _ROOM_FROM - tank.level(now_ms, readings)
            if not self.emptiest_first:
                # A floor that is slow to fill even in full sun has the fewest hours to spare.
                score *= weights[index] * self._share(index, offered_w) / tank.top_flow_l_s
                if tank is self.choice:
                    score *= _STAYING_BONUS
            if score > top_score:
                best = tank
                top_score = score
        self._slice_ms = now_ms + self._turn_ms
        return best

    def _share(self, index: int, offered_w: float) -> float:
        return interpolate(self._powers_w[index], _FLOW_SHARES, offered_w)

    def _back_off(self, now_ms: int) -> None:
        if now_ms < self._retry_ms:
            return
        wait_ms = min(_FIRST_RETRY_MS << min(self._failures, 8), _LAST_RETRY_MS)
        self._retry_ms = now_ms + wait_ms
        self._failures += 1

    def blames_sun(self, now_ms: int, readings: Readings, tank: Tank) -> bool:
        offered_w = max(self._seen_w(readings) or 0.0, (readings.panel_w or 0.0) * self._converter)
        if _SURE_SHARE * offered_w > self._start_w[tank.index]:
            return False
        self._back_off(now_ms)
        self.why = WEAK_SUN
        # With no way to see the sun, only the length of a drought can show a dry well.
        blind = self._seen_w(readings) is None and readings.panel_w is None
        return not blind or self._failures <= _MOST_FAILED_TRIES

    def expected_flow_l_s(self, tank: Tank, speed: float, readings: Readings) -> float:
        """Beside a meter it goes by irradiance, so that dirty panels show. With no meter it is
        the only figure for flow, and panel power gives the truer one."""
        offered_w = self._seen_w(readings)
        if readings.panel_w is not None and (offered_w is None or not self._metered):
            offered_w = readings.panel_w * self._converter
        elif offered_w is None:
            offered_w = self._rated_w / 2
        return tank.top_flow_l_s * self._share(tank.index, offered_w)

    def marks(self, tank: Tank) -> list[float]:
        marks = [EMPTY, tank.room_below]
        return marks + [tank.reserve, tank.refill_below] if self.mode == HOLD else marks

    def snapshot(self) -> "Any":
        return self._shortfall.snapshot()

    def restore(self, saved: "Any") -> None:
        self._shortfall.restore(saved)


def _needed_w(pump: SolarPump, tank: Tank, share: float) -> float:
    """The power for a share of the tank's top flow, with friction taken as its square."""
    head_m = tank.lift_m + (tank.head_m - tank.lift_m) * share * share
    return pump.needed_w(share * tank.top_flow_l_s, head_m) + 0.01 * share
