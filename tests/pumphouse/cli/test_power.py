import json
import shlex
import subprocess
import sys

import pytest

from pumphouse.cli.main import main

PIPE = "--diameter 1in --length 120ft --suction 10ft --delivery 50ft --roughness 0.0015mm"
KEYS = ("reynolds", "friction_factor", "total_head_m", "hydraulic_power_w")


def power(capsys, options):
    assert main(["power", *shlex.split(options), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


# Worked out with the fluids library.
@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("30000L 1h 3in 400ft 150ft 30ft 0.15mm", (138688, 0.02459, 61.561, 5021.9)),
        ("1000L 20min 1in 120ft 10ft 50ft 0.0015mm", (41607, 0.02197, 22.650, 184.77)),
        ("20L 1h 0.25in 40ft 0ft 6ft 0.0015mm", (1110, 0.05768, 2.003, 0.109)),
    ],
)
def test_worked_examples(capsys, given, expected):
    names = ("volume", "time", "diameter", "length", "suction", "delivery", "roughness")
    options = [f"--{name} {value}" for name, value in zip(names, given.split(), strict=True)]
    result = power(capsys, " ".join(options))
    assert [result[key] for key in KEYS] == pytest.approx(expected, rel=0.002)


def test_fittings_temperature_and_efficiency_count(capsys):
    plain = power(capsys, f"--flow 50lpm {PIPE}")
    assert plain["friction_head_m"] == pytest.approx(22.650 - 18.288, rel=0.002)
    fitted = power(capsys, f"--flow 50lpm {PIPE} --minor-loss 10 --efficiency 50%")
    assert fitted["total_head_m"] == pytest.approx(22.650 + 10 * 1.6446**2 / 19.613, rel=0.002)
    assert fitted["input_power_w"] == pytest.approx(2 * fitted["hydraulic_power_w"])
    warm = power(capsys, f"--flow 50lpm {PIPE} --temperature 122F")
    assert warm["reynolds"] == pytest.approx(41607 * 1.004 / 0.553, rel=0.005)


def test_steps_are_shown_in_the_users_units_and_in_si(capsys):
    assert main(["power", "--volume", "264.17 US gal", "--time", "20 min", *PIPE.split()]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    for both in ("13.21 US gal/min 0.0008333 m³/s", "74.31 ft 22.65 m", "0.2478 hp 184.8 W"):
        assert both in shown


def test_a_downhill_pipe_needs_no_power(capsys):
    options = f"--flow 50lpm {PIPE} --delivery -20m"
    assert power(capsys, options)["hydraulic_power_w"] == 0
    assert main(["power", *options.split()]) == 0
    assert "no pump is needed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--flow 50", '--flow: "50" has no unit'),
        ("--flow 12gpm", '--flow: "gpm" is ambiguous'),
        ("--volume 1m3", "--volume and --time, or --flow"),
        ("--volume 1m3 --time 1h --flow 1lps", "--volume and --time, or --flow"),
        ("--volume 1m3 --time 0h", '--time: "0h" is too small'),
        ("--flow 1lps --length -5m", '--length: "-5m" is negative'),
        ("--flow 1lps --roughness 0.015m", "Check both units"),
        ("--flow 1lps --efficiency 60", '--efficiency: 60 has no unit. Write "60 %"'),
        ("--flow 1lps --minor-loss nan", "--minor-loss"),
    ],
)
def test_a_mistake_names_the_option(capsys, options, words):
    assert main(["power", *PIPE.split(), *options.split(), "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, words in err) == ("", True)


def test_it_starts_without_the_slow_libraries():
    script = (
        "import sys; from pumphouse.cli.main import main; status = main(sys.argv[1:]);"
        "sys.exit(status or ' '.join({'pvlib', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    command = [sys.executable, "-c", script, "power", "--flow", "1lps", *PIPE.split()]
    done = subprocess.run(command, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
