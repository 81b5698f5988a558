import pytest

from tests.support.bench import Bench
from tests.support.wired import wired


def metered(pulses_per_litre=10, **options):
    keys = f"flow_meter = {{ pin = 13, pulses_per_litre = {pulses_per_litre} }}"
    site = wired(keys, **options)
    return Bench(site).boot(), site.sensors.flow_lag_s


def pulse(at_ms, closed_ms=40, bounces=0):
    """A contact that closes and opens, chattering for a millisecond a bounce each time."""
    edges = []
    for start_ms, level in ((at_ms, 0), (at_ms + closed_ms, 1)):
        edges += [(1000 * start_ms + 500 * n, 13, level ^ n % 2) for n in range(2 * bounces + 1)]
    return edges


@pytest.mark.parametrize("board", ["pico", "esp32"])
@pytest.mark.parametrize(("per_litre", "flow_l_s"), [(10, 1.0), (450, 0.9), (7.3, 0.31)])
def test_flow_and_volume(board, per_litre, flow_l_s):
    bench, _ = metered(per_litre, board=board)
    bench.world.flow_l_s = flow_l_s
    total_ml = sum(bench.watch(10_000, lambda readings: readings.metered_ml))
    assert bench.readings.flow_l_s == pytest.approx(flow_l_s, rel=1e-3)
    assert total_ml == pytest.approx(10_000 * flow_l_s, abs=1000 / per_litre + 1)


@pytest.mark.parametrize(("closed_ms", "bounces"), [(50, 4), (2, 0)])
def test_a_pulse_counts_once_however_it_bounces_and_however_short(closed_ms, bounces):
    bench, _ = metered()
    edges = [edge for n in range(30) for edge in pulse(50 + 125 * n, closed_ms, bounces)]
    assert bench.run(3800, edges).flow_l_s == pytest.approx(0.8)


@pytest.mark.parametrize(
    "times_ms", [[100], [100, 3000], [100, 200, 300, 400], [0, 6000, 12_000, 18_000]]
)
def test_stray_pulses_are_neither_flow_nor_volume(times_ms):
    bench, _ = metered()
    bench.run(25_000, [edge for at_ms in times_ms for edge in pulse(50 + at_ms)])
    seen = [entry[1] for entry in bench.tape if entry[0] == "readings"]
    assert {(readings["flow_l_s"], readings["metered_ml"]) for readings in seen} == {(0, 0)}


def test_slow_flow_through_a_coarse_meter_never_reads_as_none():
    bench, lag_s = metered(pulses_per_litre=1)
    bench.world.flow_l_s = 0.22  # a pulse every 4.5 s
    bench.run(round(1000 * (20 - lag_s)))
    flows = bench.watch(30_000, lambda readings: readings.flow_l_s)
    assert flows == pytest.approx([0.22] * 300, rel=1e-3)


@pytest.mark.parametrize("per_litre", [0.5, 10, 450])
def test_a_stop_shows_within_the_lag_that_the_controller_is_told(per_litre):
    bench, lag_s = metered(per_litre)
    bench.world.flow_l_s = 1.0
    assert bench.run(8000).flow_l_s
    bench.world.flow_l_s = 0.0
    assert bench.run(round(1000 * lag_s)).flow_l_s == 0
    assert lag_s <= 5


def test_the_first_pulse_after_a_rest_longer_than_the_microsecond_clock_is_counted():
    bench, _ = metered()
    bench.now_us += 600_000_000  # over half of the clock's period, so it seems to have gone back
    bench.run(1600, [edge for n in range(3) for edge in pulse(50 + 700 * n)])
    assert bench.readings.flow_l_s == pytest.approx(0.1 / 0.7)
