import json

import pytest

from pumphouse.cli.main import main
from tests.support.pump_tables import centrifugal, centrifugal_text, displacement_text, save_table


def test_points_come_in_the_order_asked(tmp_path, capsys):
    head_m, power_w = centrifugal(0.8, 1.0)
    points = [f"{power_w} W, {head_m} m", "60 W, 30 m", "5 kW, 30 m", "5 kW, 50 m"]
    table = save_table(tmp_path, centrifugal_text())
    assert main(["pump", str(table), "--json", *(f"--at={point}" for point in points)]) == 0
    found = json.loads(capsys.readouterr().out)["points"]
    assert [point["flow_l_s"] for point in found] == pytest.approx([1, 0, 1, 0], abs=0.01)
    assert found[2]["drawn_w"] == pytest.approx(515, rel=0.01)
    assert found[1]["start_power_w"] == pytest.approx(15 + 300 * 0.75**1.5, rel=0.02)
    assert found[3]["start_power_w"] is None


def test_it_prints_the_curves_and_writes_them(tmp_path, capsys):
    table = save_table(tmp_path, "Pump name: <b>One\n" + displacement_text())
    report = tmp_path / "pump.html"
    assert main(["pump", str(table), "--at", "5 W, 60 m", "--report", str(report)]) == 0
    printed, page = capsys.readouterr().out, report.read_text(encoding="utf-8")
    for words in ("Positive-displacement", "Starts at", "to start"):
        assert words in printed and words in page
    assert "&lt;b&gt;One" in page and "<svg" in page


def test_the_report_cannot_replace_the_table(tmp_path):
    table = save_table(tmp_path, centrifugal_text())
    assert main(["pump", str(table), "--report", str(table)]) == 2
    assert table.read_text(encoding="utf-8") == centrifugal_text()
