import pytest

from pumpcore import signals
from tests.support.desk import Desk
from tests.support.plants import building


@pytest.fixture
def desk():
    desk = Desk(building(2, tank={"volume_l": 10_000.0}), [0.5, 0.6])
    desk.run(20)
    return desk


def test_a_fill_by_command_expires(desk):
    assert desk.controller.command("fill", 1, 300_000) is None
    desk.until_on()
    assert (desk.out.target, desk.out.why) == (1, "manual")
    assert desk.until_off() == pytest.approx(300, abs=2)
    desk.run(600)
    assert desk.fills == [1]


def test_the_hand_switch_left_on_expires(desk):
    desk.readings.switch = signals.HAND
    assert desk.one_run() == pytest.approx(1800, abs=2)
    desk.run(600)
    assert desk.fills == [0]


def test_a_fill_of_every_tank_takes_each_once():
    desk = Desk(building(3), [0.7, 0.5, 0.95])
    desk.run(20)
    desk.controller.command("fill", None, 3_600_000)
    desk.one_run()
    assert desk.fills == [1, 0]


@pytest.mark.parametrize(
    ("command", "refusal"),
    [
        (("fill", 2, 1000), "unknown-tank"),
        (("fill", -1, 1000), "unknown-tank"),
        (("fill", 0, 0), "bad-duration"),
        (("fill", 0, 7_200_001), "bad-duration"),
        (("flood",), "unknown-command"),
    ],
)
def test_a_bad_command_is_refused_and_starts_nothing(desk, command, refusal):
    assert desk.controller.command(*command) == refusal
    desk.run(30)
    assert not desk.starts


def test_a_full_or_unknown_tank_is_refused():
    desk = Desk(building(2), [0.95, None])
    assert desk.controller.command("fill", 0, 1000) == "full"
    assert desk.controller.command("fill", 1, 1000) == "locked-out"
