"""Friction, head and power in full round pipes."""

from math import log, pi

__all__ = [
    "GRAVITY_M_S2",
    "friction_factor",
    "head_loss_m",
    "hydraulic_power_w",
    "reynolds",
    "velocity_m_s",
]

GRAVITY_M_S2 = 9.80665
LAMINAR_LIMIT = 2000.0
TURBULENT_LIMIT = 4000.0
_TWO_OVER_LN_10 = 2.0 / log(10.0)


def velocity_m_s(flow_l_s: float, diameter_m: float) -> float:
    """Mean velocity in a pipe of this bore."""
    return flow_l_s / (250.0 * pi * diameter_m * diameter_m)


def reynolds(flow_l_s: float, diameter_m: float, viscosity_m2_s: float) -> float:
    """Reynolds number, from kinematic viscosity."""
    return velocity_m_s(flow_l_s, diameter_m) * diameter_m / viscosity_m2_s


def _colebrook(number: float, relative_roughness: float) -> tuple[float, float]:
    """Colebrook's friction factor and its slope with Reynolds number."""
    rough = relative_roughness / 3.7
    smooth = 2.51 / number
    # Newton on 1/sqrt(f) from Swamee-Jain: two steps are exact to better than 1e-9.
    x = -_TWO_OVER_LN_10 * log(rough + 5.74 / number**0.9)
    for _ in range(2):
        inner = rough + smooth * x
        gain = _TWO_OVER_LN_10 * smooth / inner
        x -= (x + _TWO_OVER_LN_10 * log(inner)) / (1.0 + gain)
    factor = 1.0 / (x * x)
    return factor, -2.0 * factor * gain / (number * (1.0 + gain))


def friction_factor(number: float, relative_roughness: float) -> float:
    """Darcy's factor at a Reynolds number above zero.

    64/Re when laminar, Colebrook when turbulent, and between them the cubic that matches the
    value and slope of both.
    """
    if number <= LAMINAR_LIMIT:
        return 64.0 / number
    if number >= TURBULENT_LIMIT:
        return _colebrook(number, relative_roughness)[0]
    span = TURBULENT_LIMIT - LAMINAR_LIMIT
    low = 64.0 / LAMINAR_LIMIT
    low_slope = -low / LAMINAR_LIMIT * span
    high, high_slope = _colebrook(TURBULENT_LIMIT, relative_roughness)
    t = (number - LAMINAR_LIMIT) / span
    rest = 1.0 - t
    return rest * rest * (low * (1.0 + 2.0 * t) + low_slope * t) + t * t * (
        high * (3.0 - 2.0 * t) - high_slope * span * rest
    )


def head_loss_m(
    flow_l_s: float,
    length_m: float,
    diameter_m: float,
    roughness_m: float,
    minor_loss: float,
    viscosity_m2_s: float,
) -> float:
    """Darcy-Weisbach loss along a pipe, plus its fittings (`minor_loss` is the sum of K)."""
    if flow_l_s <= 0.0:
        return 0.0
    velocity = velocity_m_s(flow_l_s, diameter_m)
    factor = friction_factor(velocity * diameter_m / viscosity_m2_s, roughness_m / diameter_m)
    return (factor * length_m / diameter_m + minor_loss) * velocity * velocity / (2 * GRAVITY_M_S2)


def hydraulic_power_w(flow_l_s: float, head_m: float, density_kg_m3: float = 998.2) -> float:
    """Power given to the water."""
    return density_kg_m3 * GRAVITY_M_S2 * flow_l_s * head_m / 1000.0
