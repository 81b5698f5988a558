import pytest

from tests.support.desk import Desk
from tests.support.plants import building


def test_a_full_tank_that_suddenly_reads_empty_is_not_filled():
    desk = Desk(building(1), [0.95])
    desk.run(60)
    desk.levels[0] = 0.0
    desk.run(20_000)
    desk.reboot()
    desk.run(20_000)
    assert (desk.starts, desk.alarms) == ([], {("sensor-jump", 0)})


def test_nor_is_one_that_reads_empty_after_a_spell_of_no_reading():
    desk = Desk(building(1), [0.95])
    desk.run(60)
    desk.levels[0] = None
    desk.run(1800)
    desk.levels[0] = 0.0
    desk.run(3600)
    assert (desk.starts, desk.alarms) == ([], {("sensor-jump", 0)})


def test_the_reading_is_believed_again_once_it_has_come_back_and_stayed():
    desk = Desk(building(1), [0.95])
    desk.run(60)
    desk.levels[0] = 0.0
    desk.run(60)
    assert desk.controller.level(0) is None
    desk.levels[0] = 0.9
    assert desk.until(lambda: not desk.alarms) == pytest.approx(300, abs=2)
    assert desk.controller.level(0) == 0.9


def test_a_tank_that_really_was_emptied_is_filled_in_the_end():
    desk = Desk(building(1), [0.6])
    desk.run(60)
    desk.levels[0] = 0.0
    assert desk.until_on(50_000) == pytest.approx(43_200, abs=5)  # 600 L at twice 600 L a day


def test_the_high_float_wins_over_a_low_reading():
    desk = Desk(building(1), [0.1])
    desk.readings.high_wet = 1
    desk.run(600)
    assert (desk.starts, desk.alarms) == ([], {("sensor-conflict", 0)})


def test_a_dead_sensor_takes_out_its_own_tank_until_it_has_been_well_for_a_while():
    desk = Desk(building(2), [None, 0.2])
    desk.one_run()
    desk.run(200)
    assert (desk.fills, desk.alarms) == ([1], {("dead-sensor", 0)})
    desk.levels[0] = 0.2
    assert 30 <= desk.until_on() <= 33
    assert not desk.alarms


def test_a_sensor_that_is_slow_to_give_its_first_reading_raises_no_alarm():
    desk = Desk(building(1), [None])
    desk.run(3)
    desk.levels[0] = 0.2
    assert desk.until_on() == 8
    assert not desk.alarms


@pytest.mark.parametrize(("demand_l_day", "alarms"), [(600, {("level-unchanged", 0)}), (0, set())])
def test_a_level_that_stands_still_for_a_day_is_reported_if_the_tank_is_in_use(
    demand_l_day, alarms
):
    desk = Desk(building(1, tank={"demand_l_day": demand_l_day}), [0.7])
    for _ in range(25):
        desk.controller.step(3_600_000, desk.readings)
    assert desk.alarms == alarms
