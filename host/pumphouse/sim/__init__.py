"""The simulator: the board's own controller against a model of the site."""

from pumphouse.sim.faults import Fault, parse_fault
from pumphouse.sim.result import Result
from pumphouse.sim.run import simulate

__all__ = ["Fault", "Result", "parse_fault", "simulate"]
