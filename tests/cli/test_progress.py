import sys

import pytest

from bankops.cli.progress import progress_line


@pytest.mark.parametrize(
    ("is_terminal", "total", "is_shown"), [(True, 50_000, True), (True, 10, False), (False, 50_000, False)]
)
def test_progress_shows_on_a_terminal_for_long_work_and_is_then_wiped(
    capsys, monkeypatch, is_terminal, total, is_shown
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with progress_line() as step:
        step("Checking the rows")(total // 2, total)
    lines = [line.strip() for line in capsys.readouterr().err.split("\r")]
    assert lines == (["Checking the rows: 50%", "", ""] if is_shown else [""])
