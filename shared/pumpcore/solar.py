"""Flow from panel power and head."""

from array import array

from pumpcore.knots import locate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

__all__ = ["FORM_VERSION", "SolarPump"]

FORM_VERSION = 1


class SolarPump:
    """A pump on panels, from the compact form that the host makes.

    The form is a small table of the power that each flow takes at each head:

    - `heads_m`, rising from zero to shut-off, and `flows_l_s`, rising from zero;
    - `powers_w`, a row for each head, never falling along a row or down a column;
    - `top_flows_l_s`, the flow at each head at the pump's rating, beyond which power goes unused;
    - `min_w`, below which it does not turn at any head, and `rated_w`, the most that it draws.

    So flow is never negative, never falls as power rises, and never rises with head. Power is what
    is on offer after the converter.
    """

    def __init__(self, form: "dict[str, Any]") -> None:
        if form["version"] > FORM_VERSION:
            raise ValueError("the pump's form is from a newer Pumphouse")
        self.min_w: float = form["min_w"]
        self.rated_w: float = form["rated_w"]
        # Arrays, because a board keeps each float of a list in its own 16 bytes of heap.
        self._heads_m: Sequence[float] = array("f", form["heads_m"])
        self._flows_l_s: Sequence[float] = array("f", form["flows_l_s"])
        self._top_flows_l_s: Sequence[float] = array("f", form["top_flows_l_s"])
        self._powers_w: list[Sequence[float]] = [array("f", row) for row in form["powers_w"]]
        self._stall_w = array("f", [row[0] for row in self._powers_w])

    def flow_l_s(self, head_m: float, offered_w: float) -> float:
        """The flow against this head."""
        if offered_w < self.min_w or offered_w <= 0.0:
            return 0.0
        row, up = locate(self._heads_m, head_m)
        below = self._powers_w[row]
        above = self._powers_w[row + 1]
        down = 1.0 - up
        low_w = down * below[0] + up * above[0]
        if offered_w <= low_w:
            return 0.0
        top_l_s = down * self._top_flows_l_s[row] + up * self._top_flows_l_s[row + 1]
        low = 0
        high = len(below) - 1
        high_w = down * below[high] + up * above[high]
        if offered_w >= high_w:
            return top_l_s
        while high - low > 1:
            middle = (low + high) >> 1
            middle_w = down * below[middle] + up * above[middle]
            if middle_w <= offered_w:
                low, low_w = middle, middle_w
            else:
                high, high_w = middle, middle_w
        flows = self._flows_l_s
        flow_l_s = flows[low] + (flows[high] - flows[low]) * (offered_w - low_w) / (high_w - low_w)
        return flow_l_s if flow_l_s < top_l_s else top_l_s

    def needed_w(self, flow_l_s: float, head_m: float) -> float:
        """The power that this flow takes at this head, if the pump can give it at all."""
        row, up = locate(self._heads_m, head_m)
        column, along = locate(self._flows_l_s, flow_l_s)
        below = self._powers_w[row]
        above = self._powers_w[row + 1]
        low_w = below[column] + up * (above[column] - below[column])
        high_w = below[column + 1] + up * (above[column + 1] - below[column + 1])
        return max(self.min_w, low_w + along * (high_w - low_w))

    def power_w(self, flow_l_s: float, head_m: float, offered_w: float) -> float:
        """The power drawn at this point: all that is on offer, up to the pump's rating."""
        if offered_w < self.min_w:
            return 0.0
        return min(offered_w, self.needed_w(flow_l_s, head_m))

    def start_power_w(self, head_m: float) -> float:
        """The power below which nothing flows. Above the shut-off head no power is enough."""
        return self.needed_w(0.0, head_m)

    def shutoff_head_m(self, offered_w: float) -> float:
        """The head at which the flow stops."""
        if offered_w < self.min_w or offered_w <= 0.0:
            return 0.0
        row, up = locate(self._stall_w, offered_w)
        return self._heads_m[row] + up * (self._heads_m[row + 1] - self._heads_m[row])
