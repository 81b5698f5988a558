from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pumpcore.pump import (
    CurvePump,
    constant_pump,
    duty_point_pump,
    least_energy_speed,
    operating_point,
)

WATTS_PER_L_S_M = 998.2 * 9.80665 / 1000
LINE = CurvePump([0.0, 30.0], [3.0, 0.0], [600.0, 300.0])  # H = 30 - 10 Q, P = 300 + 100 Q


def test_a_constant_pump_holds_its_flow_and_efficiency():
    pump = constant_pump(2.0, 0.5)
    assert pump.flow_l_s(0.0) == pump.flow_l_s(400.0) == 2.0
    assert pump.power_w(2.0, 30.0) == pytest.approx(WATTS_PER_L_S_M * 2 * 30 / 0.5)
    assert pump.flow_l_s(pump.shutoff_head_m()) == 0.0


def test_a_duty_point_is_on_the_curve_and_is_its_best_point():
    pump = duty_point_pump(1.5, 18.0, 0.55)

    def efficiency(head_m):
        flow_l_s = pump.flow_l_s(head_m)
        return WATTS_PER_L_S_M * flow_l_s * head_m / pump.power_w(flow_l_s, head_m)

    assert pump.flow_l_s(18.0) == pytest.approx(1.5)
    assert (pump.shutoff_head_m(), pump.flow_l_s(0.0)) == pytest.approx((24.0, 3.0))
    assert efficiency(18.0) == pytest.approx(0.55)
    assert max(range(1, 24), key=efficiency) == 18


def test_the_affinity_laws():
    assert LINE.flow_l_s(20.0 * 0.64, 0.8) == pytest.approx(0.8 * 1.0)
    assert LINE.power_w(0.8, 20.0 * 0.64, 0.8) == pytest.approx(0.512 * 400)
    assert LINE.shutoff_head_m(0.5) == 7.5


def test_a_displacement_pump_keeps_its_head_when_slowed():
    pump = CurvePump([0.0, 60.0, 61.0], [0.2, 0.1, 0.0], [40.0, 100.0, 100.0], displacement=True)
    assert pump.flow_l_s(30.0, 0.5) == pytest.approx(0.075)
    assert pump.power_w(0.075, 30.0, 0.5) == pytest.approx(35.0)
    assert pump.shutoff_head_m(0.5) == 61.0


def test_a_stopped_pump_does_nothing():
    assert (LINE.flow_l_s(0, 0), LINE.power_w(0, 0, 0), LINE.shutoff_head_m(0)) == (0, 0, 0)


@given(st.floats(0, 29.9), st.floats(1e-3, 1e5))
def test_the_operating_point_solves_the_quadratic(lift_m, resistance):
    flow_l_s, head_m = operating_point(LINE, 1.0, lambda q: lift_m + resistance * q * q)
    exact = 2 * (30 - lift_m) / (10 + sqrt(100 + 4 * resistance * (30 - lift_m)))
    assert flow_l_s == pytest.approx(exact, rel=1e-5)
    assert head_m == pytest.approx(30 - 10 * exact, abs=1e-3)


def test_a_lift_above_shut_off_gives_no_flow():
    assert operating_point(LINE, 0.5, lambda _: 8.0) == (0.0, 7.5)


def test_the_least_energy_speed_against_a_plain_lift_is_at_the_best_point():
    # Energy a litre is then lift over efficiency, so speed^2 x 20 m = 7.2 m.
    pump = duty_point_pump(1.0, 20.0, 0.5)
    assert least_energy_speed(pump, lambda _: 7.2, 0.3) == pytest.approx(0.6, abs=0.005)


@pytest.mark.parametrize(
    ("min_speed", "min_flow_l_s", "speed"),
    [(0.7, 0.0, 0.7), (0.3, 1.2, sqrt(0.27 + 0.36)), (0.3, 5.0, 1.0)],
)
def test_the_least_energy_speed_keeps_to_its_limits(min_speed, min_flow_l_s, speed):
    pump = duty_point_pump(1.0, 20.0, 0.5)
    found = least_energy_speed(pump, lambda _: 7.2, min_speed, min_flow_l_s)
    assert found == pytest.approx(speed, abs=0.002)


def test_of_equal_speeds_the_fastest_wins():
    assert least_energy_speed(constant_pump(1.0, 0.6), lambda _: 10.0) == 1.0
