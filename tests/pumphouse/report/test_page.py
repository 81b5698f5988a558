from pumphouse.report.page import (
    Stat,
    bullets,
    details,
    heading,
    notice,
    page,
    paragraph,
    section,
    stats,
    table,
)
from tests.support.pages import Page

NAME = '<script>"a" &amp; b</script>'


def test_text_stays_text_in_every_part():
    parts = [heading(NAME), paragraph(NAME), notice(NAME), bullets([NAME]), details(NAME, NAME)]
    parts += [stats([Stat(NAME, NAME, NAME)]), table([NAME], [[NAME]], total=[NAME])]
    parsed = Page(page(NAME, NAME, section(NAME, *parts)))
    assert "script" not in parsed.tags
    assert parsed.texts.count(NAME) == 16


def test_markup_that_is_formatted_with_text_is_no_longer_trusted():
    assert Page(section("title", f"{paragraph('a')}{NAME}")).tags == ["section", "h2"]


def test_an_empty_list_is_nothing():
    assert bullets([]) == ""
