"""Ties the board's time to the wall clock."""

import math
import time

_MOST_CATCH_UP_S = 0.5  # a board that fell behind does not race afterwards


class Pace:
    """Wall time earns the board time to spend. At speed 0 it earns none."""

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self.rush_until_ms = 0  # time is free until then
        self._rate = speed
        self._earned_ms = 0.0
        self._wall_s = time.monotonic()

    def available_ms(self, now_ms: int, real_time: bool) -> float:
        rate = 1.0 if real_time and self.speed else self.speed
        wall_s = time.monotonic()
        if rate != self._rate or rate == math.inf:
            self._rate, self._earned_ms = rate, 0.0
        else:
            most_ms = max(rate, 1.0) * _MOST_CATCH_UP_S * 1000 + 1000
            self._earned_ms = min(self._earned_ms + (wall_s - self._wall_s) * rate * 1000, most_ms)
        self._wall_s = wall_s
        return math.inf if now_ms < self.rush_until_ms or rate == math.inf else self._earned_ms

    def spend(self, ms: int) -> None:
        self._earned_ms = max(self._earned_ms - ms, 0.0)

    def wait_s(self, ms: float) -> float:
        """The wall time that it takes to earn this much."""
        return ms / self._rate / 1000 if self._rate else math.inf
