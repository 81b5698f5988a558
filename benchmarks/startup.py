"""How long whole commands take, from a new process to its exit.

python benchmarks/startup.py
"""

import shlex
import statistics
import subprocess
import sys
import time
from pathlib import Path

EXAMPLE = (Path(__file__).resolve().parents[1] / "examples" / "building.toml").as_posix()
COMMANDS = {
    "--help": "--help",
    "power": "power --flow '50 lpm' --diameter '1 in' --length '120 ft' --suction '10 ft' "
    "--delivery '50 ft' --material PVC",
    "simulate, a year of six floors": f"simulate {shlex.quote(EXAMPLE)}",
}


def wall_s(words: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "pumphouse", *words], capture_output=True, check=True)
    return time.perf_counter() - start


def main() -> None:
    for name, command in COMMANDS.items():
        median_s = statistics.median(wall_s(shlex.split(command)) for _ in range(7))
        print(f"{name}: {median_s:.2f} s")
    if sys.platform == "linux":
        import resource

        peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
        print(f"Peak memory of any of them: {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
