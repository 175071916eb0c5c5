"""The manual's Python, run as it stands."""

import json
import os
import re
import subprocess
import tomllib
from datetime import date
from pathlib import Path

import pytest

from bankops import bank_files
from bankops.records.registry import format_names, get_format
from tests.serving import COMMAND

DOCS = Path(__file__).parents[1] / "docs"
TODAY = date(2026, 12, 21)


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)[1]


def test_the_python_example_runs(capsys):
    exec(block("python.md", "python"), {})
    assert "row 1, Amount" in capsys.readouterr().out


@pytest.mark.parametrize("name", format_names())
def test_what_is_read_writes_the_same_file_again(name):
    settings, rows = get_format(name).sample(TODAY)
    plain = [{**row, **{key: list(map(dict, lines)) for key, lines in row.children.items()}} for row in rows]
    written = bank_files.write(name, settings, plain, today=TODAY)
    contents = bank_files.read(written.name, written.content, today=TODAY)
    assert (contents.format, contents.is_answer, len(contents.rows)) == (name, False, len(rows))
    assert bank_files.write(name, settings, contents.rows, today=TODAY).content == written.content


@pytest.mark.parametrize(
    ("change", "error"), [({"amount": 19.99}, TypeError), ({"amuont": "1"}, bank_files.InvalidError)]
)
def test_a_number_or_an_unknown_field_is_refused(change, error):
    settings, rows = get_format("uob").sample(TODAY)
    with pytest.raises(error):
        bank_files.write("uob", settings, [rows[0] | change], today=TODAY)


def test_the_example_format_works_from_a_package_of_its_own(tmp_path):
    (tmp_path / "merlion.py").write_text(block("adding-a-format.md", "python"))
    project = tomllib.loads(block("adding-a-format.md", "toml"))["project"]
    (installed := tmp_path / "merlion-1.dist-info").mkdir()  # what installing it leaves
    (installed / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    (installed / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n{name} = {target}\n"
            for group, named in project["entry-points"].items()
            for name, target in named.items()
        )
    )
    (tmp_path / "payments.csv").write_text(
        "Name,Account,Amount,Reference\nArun Nair,0077180612,$1200.5,INV1\n"
    )

    def bankops(*arguments):
        command = [COMMAND, *arguments, "--today", str(TODAY), "--json"]
        own = os.environ | {"PYTHONPATH": str(tmp_path)}
        return json.loads(
            subprocess.run(command, cwd=tmp_path, env=own, capture_output=True, check=False).stdout
        )

    (name,) = bankops("convert", "payments.csv", "--format", "merlion", "--out", "out")["files"]
    file = tmp_path / name
    assert file.read_bytes() == b"MERLION,Arun Nair,0077180612,1200.50,INV1\r\nEND,1,1200.50\r\n"
    file.write_bytes(file.read_bytes().replace(b"END,1", b"END,2"))
    assert [each["code"] for each in bankops("check", name)["findings"]] == ["trailer"]
