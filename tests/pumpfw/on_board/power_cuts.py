"""Runs in MicroPython. Boots from the flash as it stood at every write of many saves."""

import json
import sys

from paging import all_rows

from pumpfw.records import Records
from pumpfw.totals import LITRES
from pumprig.ram_flash import RamFlash

BLOCKS = 48
PAGE, ROUNDS = int(sys.argv[1]), int(sys.argv[2])


def found_at_boot(image):
    RamFlash(BLOCKS, PAGE, image).mount()
    records = Records()
    found = {
        "round": records.controller and records.controller["round"],
        "lifetime": records.totals.lifetime()[0],
        "events": [row[5] for row in all_rows(records, "events")],
        "days": [row[LITRES] for row in all_rows(records, "days")[:-1]],
    }
    records.save_state({"round": "again"})
    assert Records().controller == {"round": "again"}
    return found


def images_during(flash, write):
    images = [bytes(flash.image)]
    flash.on_change = lambda: images.append(bytes(flash.image))
    write()
    return images


def main():
    flash = RamFlash(BLOCKS, PAGE)
    flash.mount()
    records = Records()
    outcomes = []
    for turn in range(ROUNDS):
        records.totals.count(1000, True, 7000, 0)
        records.add_event(None, turn, "alarm", f"event {turn}", None)
        # Small states are kept within the folder's own blocks, and large ones in others.
        state = {"round": turn, "starts": [123456] * (turn * 37 % 200)}
        for name, write in (
            ("round", lambda state=state: records.save_state(state)),
            ("events", records.save_events),
            ("days", lambda: records.close_day(None)),
        ):
            images, found = images_during(flash, write), []
            for image in images:
                state = found_at_boot(image)
                if [state] != found[-1:]:
                    found.append(state)
            outcomes.append(json.dumps([turn, name, len(images), found]))
            flash.mount()
    print("[" + ",".join(outcomes) + "]")


main()
