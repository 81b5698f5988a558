import fluids
import numpy as np
import pytest

from pumpcore.hydraulics import (
    friction_factor,
    head_loss_m,
    hydraulic_power_w,
    reynolds,
    velocity_m_s,
)

ROUGHNESSES = [0, 1e-6, 1e-4, 1e-3, 0.019, 0.05, 0.2]


@pytest.mark.parametrize("roughness", ROUGHNESSES)
def test_friction_agrees_with_fluids_outside_the_transition(roughness):
    for number in [*np.geomspace(1, 2000, 20), *np.geomspace(4000, 1e8, 60)]:
        expected = fluids.friction_factor(number, roughness)
        assert friction_factor(number, roughness) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("roughness", ROUGHNESSES)
@pytest.mark.parametrize("edge", [2000, 4000])
def test_the_transition_meets_both_laws_in_value_and_slope(edge, roughness):
    step = 0.01
    below, at, above = (friction_factor(edge + n * step, roughness) for n in (-1, 0, 1))
    assert [below, above] == pytest.approx([at, at], rel=1e-4)
    assert above - at == pytest.approx(at - below, rel=0.02)


@pytest.mark.parametrize("roughness", ROUGHNESSES)
def test_loss_rises_with_flow_through_every_regime(roughness):
    flows = np.linspace(0, 0.12, 2000)  # Re from 0 to 6000 in this bore
    losses = [head_loss_m(flow, 10, 0.025, 0.025 * roughness, 0, 1e-6) for flow in flows]
    assert losses[0] == 0
    assert all(np.diff(losses) > 0)


def test_laminar_loss_is_hagen_poiseuille():
    expected = 128 * 1e-6 * 10 * 5e-6 / (9.80665 * np.pi * 0.006**4)
    assert head_loss_m(0.005, 10, 0.006, 1e-4, 0, 1e-6) == pytest.approx(expected)


def test_turbulent_loss_with_fittings_agrees_with_fluids():
    speed = 0.002 / (np.pi * 0.02**2)
    number = fluids.Reynolds(V=speed, D=0.04, nu=1e-6)
    k = fluids.K_from_f(fluids.friction_factor(number, 0.15 / 40), L=75, D=0.04) + 6.5
    assert velocity_m_s(2, 0.04) == pytest.approx(speed)
    assert reynolds(2, 0.04, 1e-6) == pytest.approx(number)
    assert head_loss_m(2, 75, 0.04, 0.15e-3, 6.5, 1e-6) == pytest.approx(
        fluids.head_from_K(k, speed)
    )


def test_a_kilogram_a_second_up_ten_metres_takes_98_watts():
    assert hydraulic_power_w(1, 10, 1000) == pytest.approx(98.0665)
