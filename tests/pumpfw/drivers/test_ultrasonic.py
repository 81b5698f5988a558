import pytest

from tests.support.bench import Bench
from tests.support.wired import wired

TANK = 'empty = "2.3 m", full = "0.3 m"'
ECHO = f'level = {{ kind = "echo", trigger = 13, echo = 4, {TANK} }}'
UART = f'level = {{ kind = "uart", rx = 17, tx = 16, {TANK} }}'


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_an_echo_is_timed_without_waiting_for_it(board):
    bench = Bench(wired(tanks=[ECHO], board=board)).boot()
    assert bench.calls("set")[-2:] == [[13, 1], [13, 0]]
    # The HC-SR04's datasheet: 58 µs to the centimetre.
    readings = bench.run(800, edges=[(500, 4, 1), (500 + 58 * 130, 4, 0)])
    assert readings.levels[0] == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    "times_us",
    [[], [500], [500, 38_500], [500, 600], [500, 900, 1000, 8000]],
    ids=["silent", "stuck high", "no echo", "too near", "noise"],
)
def test_a_bad_echo_gives_no_level(times_us):
    edges = [(at_us, 4, 1 - index % 2) for index, at_us in enumerate(times_us)]
    readings = Bench(wired(tanks=[ECHO])).boot().run(800, edges)
    assert (readings.levels[0], list(readings.fresh)) == (None, [0])


def test_echo_sensors_sound_in_turn():
    other = ECHO.replace("13", "14").replace("echo = 4", "echo = 5")
    bench = Bench(wired(tanks=[f"valve = 2\n{ECHO}", f"valve = 3\n{other}"]))
    bench.world.levels = [0.2, 0.9]
    assert bench.boot().run(1600).levels == pytest.approx([0.2, 0.9], abs=0.001)
    assert [pin for pin, level in bench.calls("set") if level] == [13, 14, 13, 14, 13]


@pytest.mark.parametrize(
    ("received", "distance_m"),
    [
        ("ff07a1a7", 1.953),  # the maker's example
        ("a7 ff05dce0 ff07a1a7 ff07", 1.953),
        ("ff05dce0 ff07a1a8", 1.5),
        ("ff03ff01", 1.023),
        ("ff07a1a8", None),
        ("ff0000ff", None),
        ("", None),
    ],
)
def test_the_newest_whole_frame_counts(received, distance_m):
    bench = Bench(wired(tanks=[UART])).boot()
    bench.serial = bytes.fromhex(received)
    share = distance_m and (2.3 - distance_m) / 2
    assert bench.run(800).levels[0] == pytest.approx(share, abs=1e-5)
    assert bench.calls("open") == [["uart", [0, 9600, 17, 16, 0]]]


@pytest.fixture(params=[ECHO, UART], ids=["echo", "uart"])
def bench(request):
    bench = Bench(wired(tanks=[request.param]))
    bench.world.levels[0] = 0.97
    bench.boot().run(2400)
    return bench


def test_a_full_tank_that_suddenly_reads_empty_is_unknown(bench):
    bench.world.levels[0] = 0.0
    seen = bench.watch(120_000, lambda readings: readings.levels[0])
    assert seen[-1] is None
    assert min(share for share in seen if share is not None) > 0.96
    bench.world.levels[0] = 0.93
    assert bench.run(1600).levels[0] == pytest.approx(0.93, abs=0.001)


def test_a_low_level_is_believed_once_the_taps_could_have_drawn_it(bench):
    bench.world.levels[0] = 0.3
    seen = []
    for _ in range(10):
        bench.run(100)
        bench.hardware.read(3_600_000, bench.readings)
        seen.append(bench.readings.levels[0])
    # At three times the usual 600 L a day, the 570 L beyond a ripple take 7.6 hours.
    assert seen[3:7] == [None] * 4
    assert seen[8] == pytest.approx(0.3, abs=0.001)


def test_a_fast_but_steady_change_is_followed(bench):
    for step in range(1, 41):
        bench.world.levels[0] = 0.97 - 0.02 * step
        assert bench.run(800).levels[0] == pytest.approx(bench.world.levels[0], abs=0.045)
