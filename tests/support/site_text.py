"""A small site file for tests to vary."""

from pumphouse.site import load_site

SMALL = """\
name = "Two floors"

[pump]
flow = "1 L/s"
head = "20 m"
efficiency = "50 %"

[source]
level = "0 m"

[pipes]
diameter = "32 mm"
roughness = "0.0015 mm"

[[tank]]
name = "ground"
elevation = "3 m"
length = "4 m"
volume = "1000 L"
demand = "600 L/day"

[[tank]]
name = "first"
elevation = "6 m"
length = "7 m"
volume = "750 L"
demand = "400 L/day"
"""


def save_text(folder, text):
    path = folder / "site.toml"
    path.write_text(text, encoding="utf-8")
    return path


def load_text(folder, text):
    return load_site(save_text(folder, text))


def changed(old, new, text=SMALL):
    """`text` with the first `old` replaced, which must be there."""
    assert old in text
    return text.replace(old, new, 1)


def junction(name, parent="pump", elevation="1 m"):
    return f"""
[[junction]]
name = "{name}"
from = "{parent}"
elevation = "{elevation}"
length = "10 m"
"""
