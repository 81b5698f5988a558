import json
from pathlib import Path

import pytest

from pumphouse.cli.main import main
from tests.support import weather as made

WELL = Path(__file__).parents[3] / "examples" / "well.toml"


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *options):
        path = tmp_path / "weather.csv"
        path.write_text(text, encoding="utf-8")
        return main(["weather", str(path), *options]), *capsys.readouterr()

    return run


def test_json(run):
    status, out, _ = run(made.epw(), "--json", "--tilt", "20", "--azimuth", "0°")
    found = json.loads(out)
    assert (status, found["hours"], found["latitude"]) == (0, 240, made.LATITUDE)
    assert found["ghi_kwh_m2"] == pytest.approx(made.kwh_m2(made.truth().ghi), rel=0.005)
    tilted = made.kwh_m2(made.on_plane(made.truth(), 20, 0))
    assert found["months"][0]["tilted_kwh_m2_day"] == pytest.approx(tilted / 10, rel=0.01)


def test_light_on_a_plane_is_not_passed_off_as_horizontal(run):
    found = json.loads(run(made.pvgis_series(30, 180), "--json")[1])
    assert found["ghi_kwh_m2"] is None
    tilted = made.kwh_m2(made.on_plane(made.truth(), 30, 0))
    assert found["in_plane_kwh_m2"] == pytest.approx(tilted, rel=0.01)


def test_a_sheet_with_no_place_is_still_summarised(run):
    status, out, _ = run(made.spreadsheet(place=""))
    assert status == 0
    assert "Place not stated" in out and "June" in out and "Output" not in out


def test_a_stations_name_cannot_drive_the_terminal(run):
    out = run(made.epw().replace("Lakeside", "\x1b[2J[red]Lake"))[1]
    assert "[red]Lake" in out and "\x1b" not in out


def test_bad_input_is_a_message(run):
    status, out, error = run(made.open_meteo("rain"), "--json")
    assert (status, out) == (2, "")
    assert "shortwave_radiation" in error
    assert "--tilt" in run(made.epw(), "--tilt", "95")[2]


def test_a_site_with_monthly_means_shows_the_monthly_method(capsys):
    assert main(["weather", str(WELL)]) == 0
    out = capsys.readouterr().out
    assert "synthetic" in out and "design month is" in out
    main(["weather", str(WELL), "--json"])
    method = json.loads(capsys.readouterr().out)["monthly_method"]
    assert method["output_kwh_day"][method["design_month"] - 1] == min(method["output_kwh_day"])
