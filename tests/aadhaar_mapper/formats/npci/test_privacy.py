"""An Aadhaar number shows in its own field, and nowhere else."""

import io
import re
import traceback

import pytest

from aadhaar_mapper.formats.npci.response_xml import UnreadableError, parse
from bankops.records.answers import SentFile
from bankops.records.rows import Row
from tests.aadhaar_mapper.formats.npci.support import (
    NPCI,
    NUMBERS,
    RESPONSE,
    UPLOAD,
    checked,
    read_answer,
    record,
    response,
    seeding,
    upload,
)
from tests.support import judged, run_command

NUMBER = NUMBERS[0]
GROUPED = f"{NUMBER[:4]} {NUMBER[4:8]} {NUMBER[8:]}"
KEYS = [field.key for field in NPCI.table(checked()[0]).fields]


def shows_a_number(*things):
    text = re.sub(r"[ -]", "", repr(things))
    return any(number[start : start + 8] in text for number in NUMBERS for start in range(5))


@pytest.mark.parametrize("layout", ["69", "360", "360-2017"])
@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("typed", [NUMBER, GROUPED, NUMBER[:-1], f"{NUMBER}x", f"\uff21{GROUPED}"])
def test_a_number_in_any_column_is_masked_in_findings(layout, key, typed):
    findings = checked(seeding(**{key: typed}), seeding(**{key: typed}), layout=layout)[2]
    assert findings
    assert not shows_a_number(findings)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"aadhaar": GROUPED + "x"},
        {"reference": GROUPED},
        {"reference": NUMBER, "aadhaar": "R1"},
        {"mapped_iin": NUMBER},
    ],
)
def test_a_summary_is_masked_before_and_after_checking(changes):
    settings, rows, _ = checked(seeding(**changes))
    assert not shows_a_number(
        NPCI.summarise(settings, rows[0]), NPCI.summarise(settings, Row(seeding(**changes)))
    )


def test_an_ordinary_numeric_reference_stays_whole():
    settings, rows, _ = checked(seeding(reference="202612210000001"))
    assert NPCI.summarise(settings, rows[0]).reference == "202612210000001"


@pytest.mark.parametrize("layout", ["69", "360-2017"])
def test_a_file_whose_fields_have_slipped_shows_no_number(layout):
    name, content = upload(seeding(), seeding(1), layout=layout)
    header_length = content.index(b"\n") + 1
    for kept in (*range(0, 70, 3), header_length + 2):
        for resumed in range(header_length, header_length + 20):
            if kept < resumed:
                findings = judged(NPCI, name, content[:kept] + b"." + content[resumed:])
                assert findings
                assert not shows_a_number(findings)


@pytest.mark.parametrize("name", [RESPONSE, f"{NUMBER}.xml", RESPONSE.replace("SBIN123", NUMBER)])
@pytest.mark.parametrize(
    "content",
    [
        response(record(NUMBER, f"Aadhaar {NUMBER} is mapped elsewhere")),
        response(record(NUMBER, f"UID_000{NUMBER}: duplicate of {GROUPED}", ACCEPTED="false")),
        response(record(NUMBER, f"Updated UID record {GROUPED}", ACCEPTED="true")),
        response(
            record(NUMBER, UID_REASON_CODE=NUMBER, MAPPED_IIN=NUMBER, SCHEME=NUMBER, MANDATE_CUST_DATE=NUMBER)
        ),
        response(record(NUMBER, ACCEPTED=NUMBER)),
        response(record(NUMBER, ACCEPTED="true"), record(NUMBER, ACCEPTED="false")),
        response(record(NUMBERS[3])),
        response(record(f"{NUMBER}x")),
        response(f"Upload failed at {NUMBER}"),
        response("x" * 190 + NUMBER),
        response(f"File {UPLOAD.replace('SBIN123', NUMBER)} is Successfully Uploaded"),
        response(f"<N{NUMBER}/>"),
    ],
)
def test_what_npci_quotes_is_masked(content, name):
    settings, rows, _ = checked(seeding(), seeding(1))
    answer, findings = read_answer(content, name)
    result = None if findings else NPCI.reconcile(answer, SentFile(UPLOAD, settings), rows)

    beside_the_number = [{**row, "aadhaar": ""} for row in answer.rows]
    assert not shows_a_number(findings, result, answer.reason, beside_the_number)


@pytest.mark.parametrize(
    "xml",
    [
        f"<!DOCTYPE n{NUMBER}><Result/>",
        f"<Result>&n{NUMBER};</Result>",
        f'<?xml version="1.0" encoding="n{NUMBER}"?><a/>',
    ],
)
def test_the_parsers_exceptions_quote_nothing(xml):
    with pytest.raises(UnreadableError) as raised:
        parse(io.BytesIO(xml.encode()))
    assert not shows_a_number(traceback.format_exception(raised.value))


def test_writing_an_unchecked_row_fails_without_quoting_it():
    with pytest.raises(ValueError, match="too long") as raised:
        list(NPCI.write(checked()[0], [Row(seeding(aadhaar=NUMBER * 2))]))
    assert not shows_a_number(raised.value)


def test_the_commands_report_no_number(tmp_path):
    (sent := tmp_path / UPLOAD).write_bytes(upload(seeding(), seeding(1))[1])
    (returned := tmp_path / RESPONSE).write_bytes(response(record(NUMBER, f"{NUMBER} is a duplicate")))
    (sheet := tmp_path / "sheet.csv").write_text(
        "Aadhaar Number,Mandate Flag,Date of customer mandate,OD Flag\n"
        f"{GROUPED},Y,2026-12-04,N\n{NUMBER},{NUMBERS[1]},2026-12-04,N\n{NUMBERS[2]}1,Y,{NUMBERS[3]},N\n"
    )

    status, refusal = run_command("convert", sheet, "--format", "npci-mapper", "--out", tmp_path / "out")
    _, outcomes = run_command("reconcile", sent, returned)

    assert (status, {each["row"] for each in refusal["findings"]} >= {3, 4}) == (1, True)
    assert outcomes["outcomes"][0]["reason"].startswith(f"•••• {NUMBER[-4:]} is a duplicate")
    assert not shows_a_number(refusal, outcomes)
