import json

import pytest

from pumpcore.control import Controller
from tests.support.desk import Desk
from tests.support.plants import building

# What the first release stores. It must open in every later one.
SNAPSHOT_1 = {
    "version": 1,
    "mode": "off",
    "running": False,
    "starts": {"hourly": [0] * 24 + [3], "hour_ms": 1200, "wait_ms": 0},
    "alarms": [["burst-pipe", "floor 1", None, 1], ["dry-source", None, 900_000, 2]],
    "schedule": None,
}


def test_a_version_1_snapshot_opens_whole():
    controller = Controller(Desk(building(2)).settings, SNAPSHOT_1)
    assert controller.mode == "off"
    assert set(controller.alarms()) == {("burst-pipe", 1), ("dry-source", None)}
    assert controller.snapshot()["starts"]["hourly"][-1] == 3


def test_a_latch_stays_with_its_tank_when_the_site_is_edited():
    settings = Desk(building(3)).settings
    del settings["tanks"][0]
    assert ("burst-pipe", 0) in Controller(settings, SNAPSHOT_1).alarms()


def test_newer_formats_are_refused():
    settings = Desk(building(1)).settings
    with pytest.raises(ValueError, match="newer"):
        Controller({**settings, "version": 2})
    with pytest.raises(ValueError, match="newer"):
        Controller(settings, {**SNAPSHOT_1, "version": 2})


def test_settings_are_plain_json():
    settings = Desk(building(2)).settings
    assert json.loads(json.dumps(settings, allow_nan=False)) == settings


def test_events_that_nobody_collects_do_not_pile_up():
    controller = Desk(building(1)).controller
    for count in range(1000):
        controller.report("bus-fault", count % 2 == 0)
    assert len(controller.take_events()) <= 64
