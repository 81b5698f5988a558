# Pumphouse boot file 1
"""Makes sure that a board left at the REPL goes back into service.

MicroPython runs this after every reset, even the soft reset with which mpremote skips main.py.
The watchdog cannot be stopped, so a timer feeds it for as long as maintenance may last.
"""

import sys

import machine

watchdog = machine.WDT(timeout=8000)  # the RP2040 allows 8388 ms at most
feeder = machine.Timer(0 if sys.platform == "esp32" else -1)
_seconds_left = 0


def _feed(_timer: object) -> None:
    global _seconds_left
    _seconds_left -= 1
    if _seconds_left < 0:
        machine.reset()
    watchdog.feed()


def maintain(seconds: int = 120) -> None:
    """Stay at the REPL for this long from now, then reset."""
    global _seconds_left
    _seconds_left = seconds
    watchdog.feed()
    feeder.init(period=1000, callback=_feed)


maintain()
