"""Pumps on the grid, and where any pump meets its pipes."""

from pumpcore.hydraulics import hydraulic_power_w
from pumpcore.knots import interpolate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    class PumpModel(Protocol):
        """`drive` is the share of full speed on the grid, and the watts on offer on panels."""

        def flow_l_s(self, __head_m: float, __drive: float) -> float: ...
        def power_w(self, __flow_l_s: float, __head_m: float, __drive: float) -> float: ...
        def shutoff_head_m(self, __drive: float) -> float: ...


__all__ = [
    "CurvePump",
    "constant_pump",
    "duty_point_pump",
    "least_energy_speed",
    "operating_point",
]

CONSTANT_SHUTOFF_M = 1000.0  # far above any site, but finite so that solvers have a bracket
SHUTOFF_OVER_DUTY_HEAD = 4.0 / 3.0
_DUTY_SEGMENTS = 64
_SPEED_STEPS = 12
_SPEED_PASSES = 4


class CurvePump:
    """A pump given by points at full speed, from zero head up to shut-off.

    Heads rise, and flows never do. A centrifugal pump follows the affinity laws: at speed s, flow
    scales with s, head with s squared and power with s cubed. A positive-displacement pump keeps
    its head, and its flow and power scale with s.
    """

    def __init__(
        self,
        heads_m: "Sequence[float]",
        flows_l_s: "Sequence[float]",
        powers_w: "Sequence[float]",
        displacement: bool = False,
    ) -> None:
        self.heads_m = heads_m
        self.flows_l_s = flows_l_s
        self.powers_w = powers_w
        self.displacement = displacement
        self._rising_flows_l_s = list(reversed(flows_l_s))
        self._powers_by_flow_w = list(reversed(powers_w))

    def flow_l_s(self, head_m: float, speed: float = 1.0) -> float:
        """The flow against this head."""
        if speed <= 0.0:
            return 0.0
        if not self.displacement:
            head_m /= speed * speed
        return speed * interpolate(self.heads_m, self.flows_l_s, head_m)

    def power_w(self, flow_l_s: float, head_m: float, speed: float = 1.0) -> float:
        """The electrical power drawn at this point of the curve."""
        if speed <= 0.0:
            return 0.0
        if self.displacement:
            return speed * interpolate(self.heads_m, self.powers_w, head_m)
        full_w = interpolate(self._rising_flows_l_s, self._powers_by_flow_w, flow_l_s / speed)
        return speed * speed * speed * full_w

    def shutoff_head_m(self, speed: float = 1.0) -> float:
        """The head at which the flow stops."""
        if speed <= 0.0:
            return 0.0
        return self.heads_m[-1] * (1.0 if self.displacement else speed * speed)


def constant_pump(flow_l_s: float, efficiency: float, density_kg_m3: float = 998.2) -> CurvePump:
    """An ideal pump, which holds its flow and its efficiency whatever the head."""
    held_m = 0.99 * CONSTANT_SHUTOFF_M
    held_w = hydraulic_power_w(flow_l_s, held_m, density_kg_m3) / efficiency
    return CurvePump(
        (0.0, held_m, CONSTANT_SHUTOFF_M), (flow_l_s, flow_l_s, 0.0), (0.0, held_w, 0.0), True
    )


def duty_point_pump(
    flow_l_s: float, head_m: float, efficiency: float, density_kg_m3: float = 998.2
) -> CurvePump:
    """A generic centrifugal pump that is at its best at this duty point.

    The head is EPANET's one-point parabola: 4/3 of the duty head at shut-off, and none at twice
    the duty flow. Power rises in a straight line from 2/3 of the duty power at shut-off, which is
    the one line that puts the peak of efficiency at the duty point.
    """
    duty_w = hydraulic_power_w(flow_l_s, head_m, density_kg_m3) / efficiency
    shares = [2.0 * step / _DUTY_SEGMENTS for step in range(_DUTY_SEGMENTS, -1, -1)]
    return CurvePump(
        [head_m * SHUTOFF_OVER_DUTY_HEAD * (1.0 - share * share / 4.0) for share in shares],
        [flow_l_s * share for share in shares],
        [duty_w * (2.0 + share) / 3.0 for share in shares],
    )


def operating_point(
    pump: "PumpModel", drive: float, system_head_m: "Callable[[float], float]"
) -> tuple[float, float]:
    """The flow and head at which the pump meets pipes whose head rises with flow.

    A pump that cannot make the lift gives no flow, at its shut-off head.
    """
    low_excess = high = pump.flow_l_s(system_head_m(0.0), drive)
    if high <= 0.0:
        return 0.0, pump.shutoff_head_m(drive)
    low = 0.0
    flow_l_s = high
    head_m = system_head_m(high)
    excess = high_excess = pump.flow_l_s(head_m, drive) - high
    # False position, halving the end that is left behind (Illinois). The tolerance is one that
    # 32-bit floats can meet.
    for _ in range(60):
        if abs(excess) <= 1e-6 * flow_l_s or high - low <= 1e-6 * high:
            break
        flow_l_s = low + (high - low) * low_excess / (low_excess - high_excess)
        head_m = system_head_m(flow_l_s)
        was_short = excess > 0.0
        excess = pump.flow_l_s(head_m, drive) - flow_l_s
        if excess > 0.0:
            low, low_excess = flow_l_s, excess
            if was_short:
                high_excess /= 2.0
        else:
            high, high_excess = flow_l_s, excess
            if not was_short:
                low_excess /= 2.0
    return flow_l_s, head_m


def least_energy_speed(
    pump: "PumpModel",
    system_head_m: "Callable[[float], float]",
    min_speed: float = 0.5,
    min_flow_l_s: float = 0.0,
) -> float:
    """The speed that takes the least energy a litre, of those that give `min_flow_l_s` or more.

    Full speed if none does. Of equal speeds it takes the fastest.
    """
    best_speed = 1.0
    best_j_l = float("inf")
    low, high = min_speed, 1.0
    # Scans that close in, since a maker's curve need not have a single smooth minimum.
    for _ in range(_SPEED_PASSES):
        gap = (high - low) / _SPEED_STEPS
        for step in range(_SPEED_STEPS + 1):
            speed = max(min_speed, high - step * gap)
            flow_l_s, head_m = operating_point(pump, speed, system_head_m)
            if flow_l_s <= 0.0 or flow_l_s < min_flow_l_s:
                break
            j_l = pump.power_w(flow_l_s, head_m, speed) / flow_l_s
            if j_l < best_j_l * (1.0 - 1e-6):
                best_speed, best_j_l = speed, j_l
        low, high = max(min_speed, best_speed - gap), min(1.0, best_speed + gap)
    return best_speed
