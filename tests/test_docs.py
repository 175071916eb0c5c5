import re
from pathlib import Path

import pytest

from bankops.records.registry import format_names, get_format
from scripts.field_tables import PAGES, filled

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", format_names())
def test_a_formats_page_has_todays_field_tables_and_its_open_points(name):
    page = (PAGES / f"{name}.md").read_text("utf-8")
    assert page == filled(get_format(name)), "run scripts/field_tables.py"
    assert page.count("<!-- generated: ") == 3
    assert "## To confirm with the bank" in page


def test_every_link_leads_to_a_file():
    links = [
        page.parent / target
        for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
