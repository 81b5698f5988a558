import pytest

from pumpcore.energy import (
    floor_by_floor_energy_j,
    ideal_saving,
    ideal_saving_of,
    roof_tank_energy_j,
)


@pytest.mark.parametrize("top_floor", range(30))
def test_the_closed_forms_equal_the_sum_over_the_floors(top_floor):
    lifts_m = [3.0 * (floor + 1) for floor in range(top_floor + 1)]
    joules_a_metre = 0.6 * 998.2 * 9.80665 / 0.5
    each_j, roof_j = joules_a_metre * sum(lifts_m), joules_a_metre * lifts_m[-1] * len(lifts_m)
    assert floor_by_floor_energy_j(top_floor, 3.0, 600.0, 0.5) == pytest.approx(each_j)
    assert roof_tank_energy_j(top_floor, 3.0, 600.0, 0.5) == pytest.approx(roof_j)
    assert ideal_saving(top_floor) == pytest.approx(1 - each_j / roof_j)
    assert ideal_saving_of(lifts_m, [600.0] * len(lifts_m)) == pytest.approx(1 - each_j / roof_j)


def test_volumes_weigh_the_saving():
    assert ideal_saving_of([5.0, 10.0], [300.0, 100.0]) == pytest.approx(0.375)


def test_nothing_lifted_saves_nothing():
    assert ideal_saving_of([3.0, 6.0], [0.0, 0.0]) == ideal_saving_of([-2.0], [10.0]) == 0.0
