import re

import pytest

from pumphouse.report.charts import chart, label, legend
from tests.support.pages import Page

NAMES = ["$x^$", "<script>", "पहली मंज़िल", '_a id="b"', "url(#c)"]


def draw(figure, narrow):
    axes = figure.subplots()
    legend(axes, narrow, [axes.plot([0, 1], "o-", label=label(name))[0] for name in NAMES])


@pytest.mark.filterwarnings("error")
def test_names_stay_text_in_both_drawings():
    parsed = Page(chart(draw, 'a "caption"'))
    assert [parsed.texts.count(name) for name in NAMES] == [2] * len(NAMES)
    assert parsed.values("class") == ["wide", "narrow"]
    assert parsed.values("aria-label") == ['a "caption"'] * 2
    assert "script" not in parsed.tags


def test_ids_are_unique_and_every_reference_finds_one():
    parsed = Page(chart(draw, "caption"))
    ids = parsed.values("id")
    used = re.findall(r"#(\w+)", " ".join(parsed.values("clip-path", "xlink:href")))
    assert len(ids) == len(set(ids))
    assert set(used) == set(ids)


def test_a_devanagari_name_gets_about_the_room_that_it_needs():
    drawn = []

    def draw_named(figure, _):
        drawn.append(figure.subplots())
        drawn[-1].set_yticks([0], ["पहली मंज़िल की टंकी"])

    chart(draw_named, "caption")
    # A browser sets it about 0.9 in wide, on a phone's chart of 3.9 in.
    assert 0.8 < 3.9 * drawn[-1].get_position().x0 < 1.4


def test_a_chart_is_the_same_every_time():
    assert chart(draw, "caption") == chart(draw, "caption")


def test_a_long_name_keeps_its_ends_and_its_vowel_signs():
    assert label("north wing, upper floor 12", 12) == "north …or 12"
    assert label("कि" * 20, 8) == "किकि…" + "कि" * 5
