"""How a site is wired to its board: the `[wiring]` table, its rules, and what the board is told."""

from pumphouse.wiring.attach import attach_wiring
from pumphouse.wiring.boards import BOARDS
from pumphouse.wiring.defaults import default_wiring, with_ideal_wiring
from pumphouse.wiring.protections import missing_protections
from pumphouse.wiring.settings import hardware_settings

__all__ = [
    "BOARDS",
    "attach_wiring",
    "default_wiring",
    "hardware_settings",
    "missing_protections",
    "with_ideal_wiring",
]
