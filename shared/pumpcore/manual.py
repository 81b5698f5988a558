"""Fills that a person asks for, by command or by the hand switch. Each one expires."""

from pumpcore.alarms import NEVER
from pumpcore.signals import HAND, Readings
from pumpcore.tank import Tank
from pumpcore.tanks import Tanks

HAND_MS = 1_800_000
LONGEST_MS = 7_200_000


class Manual:
    def __init__(self, tanks: Tanks) -> None:
        self._tanks = tanks
        self._left = 0  # mask of the tanks still to fill
        self._choice: Tank | None = None
        self._hand = False
        self.due_ms = NEVER

    def request(self, now_ms: int, tanks: int, duration_ms: int) -> None:
        self._left = tanks
        self._choice = None
        self.due_ms = now_ms + duration_ms

    def cancel(self) -> None:
        self._left = 0
        self.due_ms = NEVER

    def propose(self, now_ms: int, readings: Readings, blocked: int) -> Tank | None:
        hand = readings.switch == HAND
        if hand != self._hand:
            self._hand = hand
            self.request(now_ms, -1 if hand else 0, HAND_MS if hand else 0)
        if self.due_ms is NEVER:
            return None
        choice = self._choice
        if choice is None or choice.full or not choice.known or blocked & choice.bit:
            if choice is not None:
                self._left &= ~choice.bit
            choice = self._choice = self._tanks.neediest(now_ms, readings, self._left & ~blocked)
        if choice is None or now_ms >= self.due_ms:
            self.cancel()
            return None
        return choice
