"""A controller on a desk, with the test's hands on its sensors."""

import json

from pumpcore.control import Controller
from pumpcore.signals import Readings
from pumphouse.settings import controller_settings


class Desk:
    """Ticks once a second. While the pump runs, `flow_l_s` passes the meter and, if `arrives`,
    raises the level of the tank being filled. Nobody draws any water."""

    def __init__(self, site, levels=(), strategy="floor-by-floor"):
        self.site = site
        self.settings = controller_settings(site, strategy)
        self.readings = Readings(len(site.relay_tanks))
        self.levels = self.readings.levels = list(levels) or [None] * len(site.relay_tanks)
        self.flow_l_s = 1.0
        self.arrives = True
        self.welded = False
        self.seconds = 0
        self.saved = None
        self.starts = []
        self.fills = []
        self.reboot()

    def reboot(self):
        """Only what the controller asked to have saved survives, and only as JSON."""
        self.controller = Controller(self.settings, self.saved and json.loads(self.saved))
        self.readings.flow_l_s = 0.0 if self.site.sensors.flow_meter else None
        self.readings.metered_ml = 0
        self.out = self.controller.step(0, self.readings)

    def tick(self):
        flow_l_s = self.flow_l_s if self.out.pump or (self.welded and self.out.valves) else 0.0
        target = self.out.target
        if self.arrives and target is not None and self.levels[target] is not None:
            self.levels[target] += flow_l_s / self.site.relay_tanks[target].volume_l
        if self.site.sensors.flow_meter:
            self.readings.flow_l_s = flow_l_s
            self.readings.metered_ml = round(flow_l_s * 1000)
        if self.readings.day_ms is not None:
            self.readings.day_ms = (self.readings.day_ms + 1000) % 86_400_000
        self.seconds += 1
        self.out = self.controller.step(1000, self.readings)
        if self.out.save:
            self.saved = json.dumps(self.controller.snapshot())
        for kind, _, tank in self.controller.take_events():
            if kind == "start":
                self.starts.append(self.seconds)
            elif kind == "fill":
                self.fills.append(tank)

    def run(self, seconds):
        for _ in range(seconds):
            self.tick()

    def until(self, condition, most_s=40_000):
        """The seconds that pass before the condition holds."""
        began = self.seconds
        while not condition():
            assert self.seconds - began < most_s, (
                f"still waiting; the controller says {self.out.why}"
            )
            self.tick()
        return self.seconds - began

    def until_on(self, most_s=40_000):
        return self.until(lambda: self.out.pump, most_s)

    def until_off(self, most_s=40_000):
        return self.until(lambda: not self.out.pump, most_s)

    def one_run(self):
        """Wait for a run, and return its length in seconds."""
        self.until_on()
        return self.until_off()

    @property
    def alarms(self):
        return set(self.controller.alarms())
