"""The acceptance cases: each folder under cases/ is an input, its settings, and what must come of it."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.support import run_command

CASES = sorted(path.parent for path in (Path(__file__).parent / "cases").rglob("case.toml"))


def call(folder, *words, passes):
    status, report = run_command(*words, "--settings", folder / "settings.toml")
    report["errors"] = [finding for finding in report["findings"] if finding["severity"] == "error"]
    assert (status, bool(report["errors"])) == ((0, False) if passes else (1, True)), report["errors"]
    return report


def convert(folder, out):
    expected = next(folder.glob("expected/*"), None)
    report = call(folder, "convert", next(folder.glob("input.*")), "--out", out, passes=bool(expected))
    files = list(out.iterdir())
    assert [file.read_bytes() for file in files] == ([expected.read_bytes()] if expected else [])
    if expected:
        assert expected.stem == "any-name" or files[0].name == expected.name
        call(folder, "check", expected, passes=True)
    return report


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_case(folder, tmp_path):
    case = tomllib.loads((folder / "case.toml").read_text("utf-8"))
    if damaged := next(folder.glob("damaged/*"), None):
        report = call(folder, "check", damaged, passes=False)
    elif sent := next(folder.glob("sent/*"), None):
        report = call(folder, "reconcile", sent, next(folder.glob("returned/*")), passes="outcomes" in case)
        assert [outcome["status"] for outcome in report["outcomes"]] == case.get("outcomes", [])
    else:
        report = convert(folder, tmp_path)
    if "errors" in case:
        assert {str(finding["row"]) for finding in report["errors"]} == set(case["errors"])
    if "refused" in case:
        assert any(re.search(case["refused"], finding["message"], re.I) for finding in report["errors"])
