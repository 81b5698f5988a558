import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pumpcore
from pumpcore.solar import SolarPump

# P = 20 + 4 H + 100 Q, up to Q = 2 - H / 20
FORM = {
    "version": 1,
    "min_w": 50.0,
    "rated_w": 220.0,
    "heads_m": [0.0, 10.0, 40.0],
    "flows_l_s": [0.0, 0.5, 1.0, 2.0],
    "top_flows_l_s": [2.0, 1.5, 0.0],
    "powers_w": [[20 + 4 * h + 100 * q for q in (0, 0.5, 1, 2)] for h in (0, 10, 40)],
}
PUMP = SolarPump(FORM)


@pytest.mark.parametrize(
    ("head_m", "offered_w", "flow_l_s"),
    [
        (20, 175, 0.75),
        (5, 160, 1.2),
        (20, 100, 0.0),  # just enough to hold the head
        (0, 49, 0.0),  # too little to turn
        (0, 50, 0.3),
        (20, 1e4, 1.0),  # its rating
        (45, 1e4, 0.0),
        (-3, 120, 1.0),
        (10, -5, 0.0),
    ],
)
def test_flow(head_m, offered_w, flow_l_s):
    assert PUMP.flow_l_s(head_m, offered_w) == pytest.approx(flow_l_s)


def test_power_beyond_the_rating_goes_unused():
    assert PUMP.power_w(0.75, 20, 175) == pytest.approx(175)
    assert PUMP.power_w(1.0, 20, 900) == pytest.approx(200)
    assert PUMP.power_w(0.0, 0, 30) == 0


def test_the_start_threshold_and_shut_off_are_each_other_s_inverse():
    assert [PUMP.start_power_w(head_m) for head_m in (0, 25)] == pytest.approx([50, 120])
    assert [PUMP.shutoff_head_m(w) for w in (40, 120, 1e4)] == pytest.approx([0, 25, 40])


def test_a_newer_form_is_refused():
    with pytest.raises(ValueError, match="newer"):
        SolarPump({**FORM, "version": 2})


def test_it_runs_on_micropython():
    micropython = shutil.which("micropython", path=Path(sys.executable).parent)
    if not micropython:
        pytest.skip("there is no MicroPython for this system")
    script = (
        "from pumpcore import energy, pump, solar\n"
        f"panels = solar.SolarPump({FORM!r})\n"
        "print(pump.operating_point(panels, 160, lambda q: 5 + 5 * q * q)[0])\n"
        "print(pump.least_energy_speed(pump.duty_point_pump(1, 20, 0.5), lambda q: 7.2))\n"
        "print(energy.ideal_saving(5))"
    )
    folder = Path(pumpcore.__file__).parents[1]
    printed = subprocess.check_output([micropython, "-c", script], cwd=folder, timeout=60)
    assert list(map(float, printed.split())) == pytest.approx([1.0, 0.6, 5 / 12], rel=0.005)
