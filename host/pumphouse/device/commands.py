"""Commands that need the host's help: a tank's name to look up, or the time of day."""

import difflib
import math
from datetime import datetime

from pumphouse.device.client import Client
from pumphouse.device.fields import local_seconds, printable
from pumphouse.device.queries import read_identity
from pumphouse.device.readings import Identity
from pumphouse.errors import InputError
from pumphouse.files.text import fold

__all__ = ["fill_tank", "set_clock"]


def fill_tank(client: Client, name: str | None, seconds: float) -> str | None:
    """Ask for a fill of limited length. Returns the tank's own name, or None with float valves."""
    identity = read_identity(client)
    tank = _find_tank(identity, name)
    client.request("fill", tank=tank, seconds=math.ceil(seconds))
    return identity.tank_name(tank)


def set_clock(client: Client, moment: datetime | None = None) -> datetime:
    """Set the site's local time, by default to this computer's. Returns the time that was set."""
    moment = moment or datetime.now()
    client.request("clock", time_s=local_seconds(moment))
    return moment


def _find_tank(identity: Identity, name: str | None) -> int | None:
    """Only a whole name will do: a guess could fill the wrong tank."""
    names = [tank.name for tank in identity.tanks]
    if not names:
        if name is not None:
            raise InputError(
                "This site's tanks have float valves, so the controller cannot fill one alone",
                "Leave the name out to run the pump for all of them.",
            )
        return None
    listed = f"The tanks are: {', '.join(names)}."
    if name is None:
        if len(names) > 1:
            raise InputError("Say which tank to fill", listed)
        return 0
    if name in names:
        return names.index(name)
    folded = [fold(known) for known in names]
    if folded.count(fold(name)) == 1:
        return folded.index(fold(name))
    close = difflib.get_close_matches(fold(name), folded, n=1)
    hint = f'Did you mean "{names[folded.index(close[0])]}"? ' if close else ""
    raise InputError(f'There is no tank "{printable(name)}"', hint + listed)
