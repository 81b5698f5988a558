import csv
import json

import pytest

from pumphouse.cli.main import main
from tests.support.site_text import SMALL, changed, save_text

FLOATS = SMALL.replace("volume", 'valve = "float"\nvolume')
CONSTANT = changed('head = "20 m"', "")


def flows(capsys, path, *options):
    assert main(["flows", str(path), *options, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    return [tank["flow_l_s"] for tank in result["tanks"]], result


def test_a_building_agrees_with_epanet(capsys, reference):
    found, _ = flows(capsys, reference / "sites" / "building-fixed.toml")
    assert found == pytest.approx([1.688, 1.570, 1.447, 1.316, 1.175, 1.021], rel=0.005)


def test_a_village_agrees_with_epanet(capsys, reference):
    found, result = flows(capsys, reference / "sites" / "village-equal-tubing.toml")
    text = (reference / "sites" / "village-equal-tubing.epanet.csv").read_text("utf-8")
    expected = [float(row[1]) for row in csv.reader(text.splitlines()[1:])]
    assert found == pytest.approx(expected, rel=0.02)
    assert result["tanks"][0]["pump_head_m"] == pytest.approx(16.73, rel=0.01)


def test_relay_tanks_each_get_the_whole_flow(capsys, tmp_path):
    found, result = flows(capsys, save_text(tmp_path, SMALL), "--flow", "30 lpm")
    assert found == pytest.approx([0.5, 0.5])
    # f = 0.0260 from Moody's chart, and a velocity head of 19.7 mm.
    heads = [3 + 0.026 * 4 / 0.032 * 0.0197, 6 + 0.026 * 7 / 0.032 * 0.0197]
    assert [tank["pump_head_m"] for tank in result["tanks"]] == pytest.approx(heads, rel=0.001)


def test_float_tanks_share_the_design_flow_and_the_higher_may_get_none(capsys, tmp_path):
    path = save_text(tmp_path, 'design_flow = "0.5 L/s"\n' + FLOATS)
    found, result = flows(capsys, path)
    assert (found, result["equity"]) == (pytest.approx([0.5, 0]), pytest.approx(2))
    assert main(["flows", str(path)]) == 0
    assert "no water" in capsys.readouterr().out


def test_power_on_offer_becomes_flow(capsys, tmp_path):
    found, result = flows(capsys, save_text(tmp_path, CONSTANT), "--power", "50 W")
    for flow_l_s, tank in zip(found, result["tanks"], strict=True):
        assert 9.789 * flow_l_s * tank["pump_head_m"] == pytest.approx(0.5 * 50, rel=0.02)


def test_no_power_gives_no_flow(capsys, tmp_path):
    found, result = flows(capsys, save_text(tmp_path, SMALL), "--power", "0 W")
    assert (found, result["equity"]) == ([0, 0], 0)


def test_flow_and_power_together_are_refused(capsys, tmp_path):
    assert main(["flows", str(save_text(tmp_path, SMALL)), "--flow=1lps", "--power=1hp"]) == 2
    assert "Give only one" in capsys.readouterr().err
