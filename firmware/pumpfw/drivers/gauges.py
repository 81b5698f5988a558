"""Polls the sensors that give a figure, and puts each in its place among the readings."""

from pumpfw.drivers.scanner import Gauge, Scanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pumpcore.signals import Readings
    from pumpfw.drivers.bus import Bus

_INA226_ADDRESS = 0x40
_DAYLIGHT = 0.4  # of the open-circuit voltage; a working panel stays above 0.6


class Gauges:
    def __init__(self, settings: "dict[str, Any]", bus: "Bus | None", esp32: bool) -> None:
        self._levels: "list[float | None]" = [None] * settings["tank_count"]
        self._fresh: "list[int]" = []
        self._daylight_v = _DAYLIGHT * (settings["open_circuit_v"] or 0)
        self._volts: "float | None" = None
        self._amps: "float | None" = None
        self._scanners: "list[Scanner]" = []
        scanners: "dict[object, Scanner]" = {}
        for role, kind, where, scale in settings["gauges"]:
            if kind == "analog":
                key, gauge = where[0], Gauge(role, scale)
            else:
                from pumpfw.drivers.ultrasonic import UltrasonicGauge

                key, gauge = kind if kind == "echo" else -where[2] - 1, UltrasonicGauge(role, scale)
            if key not in scanners:
                scanner = scanners[key] = _make_scanner(kind, where[0], bus, esp32)
                scanner.since_ms = -100 * (len(scanners) % 2 == 0)  # to fall due on different ticks
                self._scanners.append(scanner)
            scanners[key].add(where, gauge)

    def read(self, elapsed_ms: int, readings: "Readings") -> None:
        readings.levels = self._levels
        readings.fresh = self._fresh
        self._fresh.clear()
        for scanner in self._scanners:
            scanner.since_ms += elapsed_ms
            if scanner.since_ms >= scanner.period_ms:
                gauge = scanner.poll()
                role, value = gauge.role, gauge.value
                if isinstance(role, int):
                    if value is not None and not 0.0 <= value <= 1.0:
                        value = 0.0 if value < 0.0 else 1.0
                    self._levels[role] = value
                    self._fresh.append(role)
                else:
                    self._store(role, value, readings)

    def _store(self, role: str, value: "float | None", readings: "Readings") -> None:
        if role == "pressure_m":
            readings.pressure_m = value
            return
        if value is not None and value < 0.0:
            value = 0.0
        if role == "irradiance_w_m2":
            readings.irradiance_w_m2 = value
            return
        if role == "volts":
            self._volts = value
        else:
            self._amps = value
        volts, amps = self._volts, self._amps
        readings.daylight = None if volts is None else volts > self._daylight_v
        readings.panel_w = None if volts is None or amps is None else volts * amps


def _make_scanner(kind: str, address: int, bus: "Bus | None", esp32: bool) -> Scanner:
    if kind == "echo":
        from pumpfw.drivers.echo import EchoSensors

        return EchoSensors(hard=not esp32)
    if kind == "uart":
        from pumpfw.drivers.uart_sensor import UartSensor

        return UartSensor()
    if not (address and bus):
        from pumpfw.drivers.adc import NativeAdc

        return NativeAdc(esp32)
    if address == _INA226_ADDRESS:
        from pumpfw.drivers.ina226 import Ina226

        return Ina226(bus, address)
    from pumpfw.drivers.ads1115 import Ads1115

    return Ads1115(bus, address)
