"""A tiny village with two weeks of weather, which designs in a moment."""

from math import pi, sin

from pumphouse.design import load_brief

LAYOUT = """name,from,length (m),elevation (m),people,tier
entry,pump,300,6,,0
fork,entry,60,7,,1
low,entry,20,6.5,10,2
middle,fork,15,8,20,2
high,fork,40,9,15,2
"""
PIPES = """pipe,1/2 in,0.45,15.8
pipe,3/4 in,0.62,20.9
pipe,1 in,0.90,26.6
"""
REST = """tubing,6 mm,0.35,6
tank,1000 L,70,,,,,1000
tank,2000 L,135,,,,,2000
panel,100 W,60,,,,100
"""
PUMPS = """pump,small,400,,,,,,200,10,20
pump,large,650,,,,,,400,15,40
"""
HEADINGS = (
    "kind,name,price,diameter (mm),rating (m),size,peak power (W),volume (L),"
    "rated power (W),min head (m),max head (m),use\n"
)
_CLEARNESS = [1, 0.9, 1, 0.5, 0.3, 0.9, 1, 1, 0.7, 1, 0.4, 1, 1, 1]


def write_brief(folder, design="", layout=LAYOUT, pipes=PIPES, rest=REST, pumps=PUMPS, more=""):
    """`design` is more lines for [design], and `more` is more tables."""
    hours = [
        f"2023-03-{day:02} {hour:02}:00,{max(0, 900 * clear * sin(pi * (hour - 5.5) / 12)):.0f},25"
        for day, clear in enumerate(_CLEARNESS, 1)
        for hour in range(24)
    ]
    files = {
        "sun.csv": "\n".join(["time,ghi (W/m2),temperature (C)", *hours]),
        "layout.csv": layout,
        "prices.csv": HEADINGS + pipes + rest + pumps,
        "brief.toml": f"""
            [location]
            weather = "sun.csv"
            latitude = "10 N"
            longitude = "0 E"
            utc_offset = "0 h"
            [solar]
            tilt = "10 deg"
            [source]
            level = "-4 m"
            [pipes]
            material = "PVC"
            [design]
            layout = "layout.csv"
            prices = "prices.csv"
            demand_per_person = "100 L/day"
            {design}
            {more}
        """,
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "brief.toml"


def hamlet(folder, *arguments, **parts):
    return load_brief(write_brief(folder, *arguments, **parts))
