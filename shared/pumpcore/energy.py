"""What a tank on each floor saves over one tank on the roof, with an ideal pump.

Floors are numbered 0 to N, and floor i's tank stands on floor i + 1. The pump keeps its flow and
its efficiency at every height, and the pipes lose nothing.
"""

from pumpcore.hydraulics import hydraulic_power_w

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

__all__ = ["floor_by_floor_energy_j", "ideal_saving", "ideal_saving_of", "roof_tank_energy_j"]


def roof_tank_energy_j(
    top_floor: int, floor_height_m: float, volume_l: float, efficiency: float = 1.0
) -> float:
    """To lift `volume_l` for each floor to one tank on the roof: k h V (N + 1)^2."""
    floors = top_floor + 1
    # Litres in place of litres a second turn watts into joules.
    return hydraulic_power_w(floors * volume_l, floors * floor_height_m) / efficiency


def floor_by_floor_energy_j(
    top_floor: int, floor_height_m: float, volume_l: float, efficiency: float = 1.0
) -> float:
    """To lift `volume_l` to each floor's own tank: k h V (N + 1)(N + 2) / 2."""
    roof_j = roof_tank_energy_j(top_floor, floor_height_m, volume_l, efficiency)
    return roof_j * (1.0 - ideal_saving(top_floor))


def ideal_saving(top_floor: int) -> float:
    """The share of the roof tank's energy that is saved: N / 2(N + 1)."""
    return top_floor / (2.0 * (top_floor + 1))


def ideal_saving_of(lifts_m: "Sequence[float]", volumes_l: "Sequence[float]") -> float:
    """The same share for tanks at any heights above the source, taking any volumes."""
    roof = max(lifts_m) * sum(volumes_l)
    if roof <= 0.0:
        return 0.0
    return 1.0 - sum(max(lift, 0.0) * volume for lift, volume in zip(lifts_m, volumes_l)) / roof
