import pytest

from pumpcore.signals import AUTO, HAND, OFF
from tests.support.bench import Bench
from tests.support.wired import I2C, wired

NATIVE = "high_float = 2\nlow_float = 3"
ON_EXPANDER = 'high_float = "mcp0.B6"\nlow_float = "mcp0.A0"'


@pytest.fixture(params=[NATIVE, ON_EXPANDER], ids=["native", "expander"])
def bench(request):
    bench = Bench(wired(I2C, [request.param]))
    bench.world.low_dry = 1
    return bench.boot()


def test_floats_are_known_from_the_first_tick(bench):
    readings = bench.run(100)
    assert (readings.high_wet, readings.low_dry, readings.unreadable) == (0, 1, 0)


def test_a_high_float_acts_within_two_ticks_but_not_on_a_glitch(bench):
    bench.run(500)
    bench.world.high_wet = 1
    assert not bench.run(100).high_wet
    bench.world.high_wet = 0
    assert not any(bench.watch(500, lambda readings: readings.high_wet))
    bench.world.high_wet = 1
    assert bench.run(200).high_wet


def test_a_bobbing_float_stays_wet_until_the_water_has_really_left_it(bench):
    bench.world.high_wet = 1
    bench.run(300)
    for wet, ms in [(0, 800), (1, 100)] * 10:
        bench.world.high_wet = wet
        assert all(bench.watch(ms, lambda readings: readings.high_wet))
    bench.world.high_wet = 0
    assert not bench.run(2100).high_wet


def test_with_every_wire_broken_nothing_asks_for_water():
    keys = "source_switch = 6\npressure_switch = 7\nswitch = { auto = 8, hand = 9 }"
    bench = Bench(wired(keys, [NATIVE])).boot()
    readings = bench.run(100)
    assert (readings.source_low, readings.pressure_high, readings.switch) == (False, False, AUTO)
    bench.levels = dict.fromkeys(range(2, 10), 1)
    bench.run(200)
    assert (readings.high_wet, readings.low_dry) == (1, 0)
    assert (readings.source_low, readings.pressure_high, readings.switch) == (True, True, OFF)


@pytest.mark.parametrize(
    ("auto", "hand", "expected"), [(0, 1, AUTO), (1, 0, HAND), (1, 1, OFF), (0, 0, OFF)]
)
def test_the_mode_switch(auto, hand, expected):
    bench = Bench(wired("switch = { auto = 8, hand = 9 }")).boot()
    bench.levels = {8: auto, 9: hand}
    assert bench.run(100).switch == expected


def test_site_switches_on_a_silent_expander_stop_the_pump():
    bench = Bench(wired(f'{I2C}\nsource_switch = "mcp0.A0"\nswitch.auto = "mcp0.A1"')).boot()
    assert not bench.run(100).source_low
    bench.harness.bus.absent.add(0x20)
    readings = bench.run(300)
    assert (readings.source_low, readings.switch, readings.unreadable) == (True, OFF, 0)
