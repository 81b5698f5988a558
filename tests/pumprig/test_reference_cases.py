import pytest

from pumphouse.settings import controller_settings
from pumprig import reference_cases
from pumprig.interpreter import run_script
from tests.support.site_text import load_text
from tests.support.virtual import needs_linux

SCRIPT = """
import json
from pumprig.reference_cases import run
print(json.dumps(run({settings!r})))
"""


@needs_linux
def test_the_core_meets_its_reference_cases_in_real_micropython(tmp_path):
    settings = controller_settings(load_text(tmp_path, reference_cases.SITE))
    script = tmp_path / "cases.py"
    script.write_text(SCRIPT.format(settings=settings), encoding="utf-8")
    cases = run_script(script)
    assert len(cases) == len(reference_cases.run(settings)) > 30
    found = {name: float(value) for name, value, _ in cases}
    expected = {name: float(value) for name, _, value in cases}
    assert found == pytest.approx(expected, rel=reference_cases.TOLERANCE)
