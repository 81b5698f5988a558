"""Runs the host's commands. Those that move water go through the controller's gate."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pumpcore.protocol import Message
    from pumpfw.loop import Loop

_REMEMBERED = 8
_YEAR_2020_S = 1_577_836_800
_YEAR_2100_S = 4_102_444_800


def whole(value: "Any", least: int, most: int) -> int:
    """The value, if it is a whole number in this range."""
    if type(value) is not int or not least <= value <= most:
        raise ValueError
    return value


class Commands:
    def __init__(self, loop: "Loop") -> None:
        self._loop = loop
        self._station = loop.station
        self._done: "list[tuple[int, str, str | None]]" = []

    def run(self, command: "Message") -> "dict[str, Any]":
        """The fields of the reply."""
        reply: "dict[str, Any]" = {"id": command.sequence, "error": None}
        try:
            if not self._ask(command.kind, command.fields, reply):
                reply["error"] = self._change_once(command)
        except ValueError:
            reply["error"] = "bad-argument"
        return reply

    def _ask(self, kind: str, fields: "dict[str, Any]", reply: "dict[str, Any]") -> bool:
        """Answer a command that changes nothing, if this is one."""
        if kind == "hello":
            self._loop.reports_to_identity = 0
        elif kind == "status":
            self._loop.report_at_s = 0
        elif kind == "health":
            reply.update(self._loop.health(fields.get("restart") is True))
        elif kind == "history":
            if fields.get("part") not in ("days", "events"):
                raise ValueError
            start = whole(fields.get("start", 0), 0, (1 << 30) - 1)
            reply.update(self._station.records.page(fields["part"], start))
        else:
            return False
        return True

    def _change_once(self, command: "Message") -> "str | None":
        for number, kind, error in self._done:
            if number == command.sequence and kind == command.kind:
                return error
        error = self._change(command.kind, command.fields)
        if command.kind != "sense":
            self._done = self._done[1 - _REMEMBERED :] + [(command.sequence, command.kind, error)]
        return error

    def _change(self, kind: str, fields: "dict[str, Any]") -> "str | None":
        station = self._station
        tank = error = None
        if kind == "sense":
            if not station.site["bench"]:
                return "bench-only"
            station.sensors.take(fields)
            return None
        if kind == "maintenance":
            self._loop.maintenance_s = whole(fields.get("seconds", 120), 1, 3600)
        elif station.site["state"] != "service" and kind in ("auto", "off", "ack", "fill", "clock"):
            return "no-settings"
        elif kind == "clock":
            clock = station.hardware.clock
            clock.set(whole(fields.get("time_s"), _YEAR_2020_S, _YEAR_2100_S) - clock.utc_offset_s)
        elif kind == "fill":
            if fields.get("tank") is not None:
                tank = whole(fields["tank"], 0, len(station.site["tanks"]) - 1)
            duration_ms = whole(fields.get("seconds"), 1, 1_000_000) * 1000
            error = station.controller.command(kind, tank, duration_ms)
        elif kind in ("auto", "off", "ack"):
            error = station.controller.command(kind)
        else:
            return "unknown-command"
        if error is None:
            station.note("command", kind, tank)
        return error
