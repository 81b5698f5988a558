import json

import pytest

from pumphouse.cli.main import main
from tests.support.site_text import SMALL, changed, junction, save_text


@pytest.mark.parametrize(
    ("text", "place", "cure"),
    [
        (changed('"4 m"', '"4"'), 'tank "ground", length', 'as in "4 m"'),
        (changed("volume", "volumn"), 'tank "ground", volumn', 'Did you mean "volume"'),
        (changed('"7 m"', '"-7 m"'), 'tank "first", length', "Give a value from"),
        (SMALL + junction("a", "b") + junction("b", "a"), 'junction "a", from', "Change one"),
        (changed('"6 m"', '"60 m"'), 'tank "first"', "Choose a pump with more head"),
    ],
    ids=["no unit", "unknown key", "negative length", "loop", "out of reach"],
)
def test_a_mistake_is_told_with_its_place_and_cure(capsys, tmp_path, text, place, cure):
    assert main(["check", str(save_text(tmp_path, text)), "--json"]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert "site.toml" in err and place in err and cure in err


def test_the_summary_gives_the_site_in_fixed_units(capsys, tmp_path):
    assert main(["check", str(save_text(tmp_path, changed('"6 m"', '"20 ft"')))]) == 0
    shown = capsys.readouterr().out
    for part in ("Two floors", "1750 L in all", "1000 L/day", "3.0 to 6.1 m", "1 L/s at 20.0 m"):
        assert part in shown


def test_warnings_and_missing_protections_do_not_fail(capsys, tmp_path):
    text = changed("600 L/day", "200 m3/day") + "[sensors]\nflow_meter = false"
    assert main(["check", str(save_text(tmp_path, text)), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert "too small for the demand" in result["warnings"][0]
    assert "dry-run" in " ".join(result["missing_protections"])
