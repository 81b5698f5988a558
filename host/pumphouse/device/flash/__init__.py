"""Putting the firmware and a site's settings on a board."""

from pumphouse.device.flash.health import RolledBackError
from pumphouse.device.flash.install import Flashed, flash
from pumphouse.device.flash.operator import Operator

__all__ = ["Flashed", "Operator", "RolledBackError", "flash"]
