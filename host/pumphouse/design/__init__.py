"""The least-cost supply for a village, from a survey sheet, a price list and the weather."""

from pumphouse.design.brief import Brief, load_brief
from pumphouse.design.designer import design_village
from pumphouse.design.outputs import DesignFiles, write_design
from pumphouse.design.result import Design

__all__ = ["Brief", "Design", "DesignFiles", "design_village", "load_brief", "write_design"]
