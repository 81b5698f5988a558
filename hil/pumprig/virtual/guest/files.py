"""Writes and reads a flash chip from outside. One JSON job on standard input, the files out."""

import json
import os
import sys

import rig_flash


def _write(path: str, data: bytes) -> None:
    folder = ""
    for part in path.split("/")[:-1]:
        if part not in os.listdir(folder or "/"):
            os.mkdir(folder + "/" + part)
        folder += "/" + part
    with open(path, "wb") as file:
        file.write(data)


def _print_files(folder: str) -> None:
    for name in os.listdir("/" + folder):
        path = folder + name
        if os.stat(path)[0] & 0x4000:
            _print_files(path + "/")
        else:
            with open(path, "rb") as file:
                print(json.dumps([path, file.read().hex()]))


job = json.loads(sys.stdin.read())
rig_flash.mount_as_root(job["flash"])
for path, content in job["write"].items():
    if content is None:
        os.remove(path)
    else:
        _write(path, bytes.fromhex(content))
if job["read"]:
    _print_files("")
