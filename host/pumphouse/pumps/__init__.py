"""Models of a site's pump, on the grid and on panels."""

from pumphouse.pumps.models import compact_form, grid_curve, pump_model
from pumphouse.pumps.reader import read_pump_table
from pumphouse.pumps.table import PumpRow, PumpTable

__all__ = ["PumpRow", "PumpTable", "compact_form", "grid_curve", "pump_model", "read_pump_table"]
