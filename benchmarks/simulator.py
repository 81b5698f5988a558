"""How the simulator's time and memory grow with the days and with the tanks.

python benchmarks/simulator.py

With PUMPHOUSE_REFERENCE set it also times a year of two of the sites there.
"""

import os
import tracemalloc
from dataclasses import replace
from pathlib import Path

from timing import timed

from pumphouse.sim import Result, simulate
from pumphouse.site import Site, load_site

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "building.toml"


def best_of_five(site: Site, days: int | None = None) -> tuple[float, Result]:
    return timed(lambda: simulate(site, days), tries=5)


def peak_kb(site: Site, days: int) -> float:
    tracemalloc.start()
    simulate(site, days)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1000


def ten_of_each(site: Site) -> Site:
    tanks = [replace(tank, name=f"{tank.name}.{n}") for tank in site.tanks for n in range(10)]
    return replace(site, tanks=tuple(tanks))


def main() -> None:
    # Even demand, so that the same pump still keeps up with ten times the tanks.
    site = replace(load_site(EXAMPLE), demand_profile=(1.0,) * 24)
    year_s, year = best_of_five(site, 365)
    decade_s, _ = best_of_five(site, 3650)
    print(f"A year: {year_s:.2f} s. Ten years: {decade_s:.2f} s, ratio {decade_s / year_s:.1f}")
    many_s, many = best_of_five(ten_of_each(site), 365)
    print(
        f"Ten times the tanks: {many_s:.2f} s, ratio {many_s / year_s:.1f}, "
        f"for {many.steps / year.steps:.1f} times the events"
    )
    year_kb, decade_kb = peak_kb(site, 365), peak_kb(site, 3650)
    print(
        f"Peak memory of the run: {year_kb:.0f} kB for a year, {decade_kb:.0f} kB for ten, "
        f"or {1000 * (decade_kb - year_kb) / (3650 - 365):.0f} bytes for each day's totals"
    )
    if reference := os.environ.get("PUMPHOUSE_REFERENCE"):
        for name in ("building-fixed.toml", "well-tunis.toml"):
            seconds, _ = best_of_five(load_site(Path(reference, "sites", name)))
            print(f"A year of {name}, any weather read anew: {seconds:.2f} s")


if __name__ == "__main__":
    main()
