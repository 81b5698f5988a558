"""How the three boards differ, as MicroPython shows them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    platform: str
    machine: str
    pins: tuple[int, ...]
    analog: tuple[int, ...]
    input_only: tuple[int, ...]
    epoch_s: int  # the Unix time at which its time() reads zero
    rtc_at_power_s: int  # what time() reads at power-on
    flash_blocks: int  # of 4096 bytes, in its filesystem
    flash_page: int  # the least that littlefs programs at once


_RP2_PINS = tuple(range(30))
_RP2_ANALOG = (26, 27, 28, 29)
_YEAR_2000_S = 946_684_800
_YEAR_2021_S = 1_609_459_200

CHIPS = {
    "pico": Chip(
        "rp2",
        "Raspberry Pi Pico with RP2040",
        _RP2_PINS,
        _RP2_ANALOG,
        (),
        0,
        _YEAR_2021_S,
        352,
        256,
    ),
    "pico2": Chip(
        "rp2",
        "Raspberry Pi Pico2 with RP2350",
        _RP2_PINS,
        _RP2_ANALOG,
        (),
        0,
        _YEAR_2021_S,
        768,
        256,
    ),
    "esp32": Chip(
        platform="esp32",
        machine="Generic ESP32 module with ESP32",
        pins=(*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)),
        analog=(0, 2, 4, 12, 13, 14, 15, 25, 26, 27, *range(32, 40)),
        input_only=tuple(range(34, 40)),
        epoch_s=_YEAR_2000_S,
        rtc_at_power_s=0,
        flash_blocks=512,
        flash_page=32,
    ),
}
