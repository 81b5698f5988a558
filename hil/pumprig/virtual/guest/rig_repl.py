"""A board's boot sequence and its two REPLs, friendly and raw."""

import builtins
import sys

import rig_clock
from rig_clock import read_byte
from rig_console import kbd_intr, received, send, send_text
from rig_modules import print_exception
from rig_wire import ask, facts

_CTRL_A, _CTRL_B, _CTRL_C, _CTRL_D = 1, 2, 3, 4
_PASTE_WINDOW = 128
_RAW_BANNER = "raw REPL; CTRL-B to exit\n"

_globals = {"__name__": "__main__"}


def _execute(source: bytes, name: str = "<stdin>", mode: str = "exec", raw: bool = False) -> bool:
    """Run code as a board does, and say whether it ended well. SystemExit is a soft reset."""
    error = None
    try:
        try:
            code = compile(source, name, mode)
            kbd_intr(_CTRL_C)
            exec(code, _globals)
        finally:
            kbd_intr(-1)
    except BaseException as raised:
        error = raised
    if raw:
        send(b"\x04")
    if error and not isinstance(error, SystemExit):
        print_exception(error)
    if raw:
        send(b"\x04")
    if isinstance(error, SystemExit):
        raise error
    return error is None


def _execute_file(name: str) -> bool:
    try:
        with open(name, "rb") as file:
            source = file.read()
    except OSError:
        return True
    return _execute(source, name)


def _raw_paste() -> None:
    send(b"R\x01" + _PASTE_WINDOW.to_bytes(2, "little") + b"\x01")
    source = bytearray()
    while True:
        byte = read_byte()
        if byte in (_CTRL_C, _CTRL_D):
            send(b"\x04")
            _execute(bytes(source) if byte == _CTRL_D else b"raise KeyboardInterrupt", raw=True)
            return
        source.append(byte)
        if len(source) % _PASTE_WINDOW == 0:
            send(b"\x01")


def _raw_repl() -> None:
    """Returns on Ctrl-B."""
    send_text(_RAW_BANNER + ">")
    line = bytearray()
    while True:
        byte = read_byte()
        if byte > _CTRL_D or byte == 0:
            line.append(byte)
            continue
        if byte == _CTRL_B:
            send_text("\n")
            return
        if byte == _CTRL_A and line == b"\x05A":
            _raw_paste()
        elif byte == _CTRL_A:
            send_text(_RAW_BANNER)
        elif byte == _CTRL_D:
            send(b"OK")
            if not line:
                send_text("\n")
                raise SystemExit
            _execute(bytes(line), raw=True)
        if byte != _CTRL_C:
            send(b">")
        line = bytearray()


def _read_line(prompt: str) -> "bytes | int":
    """A typed line, or the control character that was typed instead."""
    send_text(prompt)
    line = b""
    while True:
        byte = read_byte()
        if byte == 13 or byte == _CTRL_C or (byte in (_CTRL_A, _CTRL_B, _CTRL_D) and not line):
            send_text("\n")
            return line if byte == 13 else byte
        if byte in (8, 127) and line:
            line = line[:-1]
            send(b"\b \b")
        elif 32 <= byte < 127:
            line += bytes([byte])
            send(bytes([byte]))


def _friendly_repl() -> None:
    """Returns on Ctrl-A."""
    banner = "MicroPython " + sys.version.split("MicroPython ")[-1] + "; " + facts["machine"] + "\n"
    send_text(banner)
    while True:
        source = line = _read_line(">>> ")
        if isinstance(line, bytes) and line.rstrip().endswith(b":"):
            while isinstance(source, bytes) and line:
                line = _read_line("... ")
                source = source + b"\n" + line if isinstance(line, bytes) else line
        if source == _CTRL_A:
            return
        if source == _CTRL_B:
            send_text(banner)
        elif source == _CTRL_D:
            raise SystemExit
        elif source and isinstance(source, bytes):
            _execute(source, mode="single")


def _show(value: object) -> None:
    if value is not None:
        send_text(repr(value) + "\n")


def run(raw: bool) -> None:
    """Boot, then serve the REPL until a soft reset, which the rig does by starting afresh."""
    builtins.__repl_print__ = _show
    try:
        if _execute_file("boot.py") and not raw:
            _execute_file("main.py")
        rig_clock.at_repl = True
        while True:
            if raw:
                _raw_repl()
            else:
                _friendly_repl()
            raw = not raw
    except SystemExit:
        send_text("MPY: soft reboot\n")
        ask("soft_reset", raw, received.hex())
