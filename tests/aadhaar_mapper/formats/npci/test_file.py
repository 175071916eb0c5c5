import pytest

from bankops.records.files import check_file, prepare_settings
from bankops.records.format import Kind
from tests.aadhaar_mapper.formats.npci.support import NPCI, PROFILE, UPLOAD, seeding, upload
from tests.support import TODAY, codes, document

LINE = 361


def opened(name, content, **given):
    settings, _ = prepare_settings(NPCI, given, TODAY, complete=False)
    result = document(name, content)
    result.settings = settings
    check_file(NPCI, result)
    return result


def patched(content, start, text):
    return content[:start] + text + content[start + len(text) :]


@pytest.fixture
def content():
    return upload(seeding(), seeding(1))[1]


@pytest.mark.parametrize(
    ("layout", "row"),
    [
        ("69", seeding()),
        ("360", seeding(mandate_flag="N", consent_date="")),
        ("360-2017", seeding(previous_iin="607152")),
    ],
)
def test_with_no_settings_the_file_says_them_all(layout, row):
    read = opened(*upload(row, layout=layout, sequence="12"))

    assert codes(read.findings) == []
    assert read.settings == PROFILE | {"layout": layout, "sequence": "12", "line_ending": "lf"}
    assert read.written_on == TODAY


def test_a_chosen_2017_layout_refuses_a_file_with_no_consent():
    name, content = upload(seeding(mandate_flag="N"), layout="360")
    assert codes(opened(name, content, layout="360-2017").findings) == [("mandate_flag", "no-consent")]


def test_a_file_that_differs_from_the_settings_is_judged_as_it_is_with_a_warning():
    findings = opened(*upload(seeding(previous_iin="607152")), layout="360", iin="508549").findings
    assert (codes(findings), codes(findings, "warning")) == ([], [("", "other-layout"), ("iin", "other-iin")])


def test_line_ends_and_a_byte_order_mark_make_no_difference(content):
    assert opened(UPLOAD, b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n").rstrip(b"\r\n")).findings == []


@pytest.mark.parametrize(
    ("start", "text", "key", "code"),
    [
        (0, b"34", "", "no-header"),
        (2, b"508548   ", "iin", "not-zero-padded"),
        (2, b"001508548", "iin", "bad-iin"),
        (11, b" " * 30, "user_name", "missing"),
        (41, b"20261221", "input_date", "not-a-date"),
        (49, b"00000", "sequence", "bad-number"),
        (49, b"     ", "sequence", "missing"),
        (49, b"00002", "sequence", "name-sequence"),
        (54, b"00003", "count", "count-mismatch"),
        (54, b"00001", "count", "count-mismatch"),
        (LINE + 2, b" " * 15, "reference", "missing"),
        (LINE + 2, b"R1", "reference", "repeated"),
        (LINE + 17, b"999989841807   ", "aadhaar", "not-zero-padded"),
        (LINE + 17, b"000999989841870", "aadhaar", "bad-check-digit"),
        (LINE + 17, b"100999989841807", "aadhaar", "not-12-digits"),
        (LINE + 17, b"09999-8984-1807", "aadhaar", "wrong-shape"),
        (LINE + 32, b" " * 9, "mapped_iin", "missing"),
        (LINE + 41, b"y", "mandate_flag", "not-as-specified"),
        (LINE + 42, b"31022026", "consent_date", "not-a-date"),
        (LINE + 42, b"22122026", "consent_date", "future-consent"),
        (LINE + 50, b"A", "mapping_status", "unknown-code"),
        (LINE + 51, b"Y", "od_date", "missing"),
        (LINE + 60, b"607152", "previous_iin", "not-zero-padded"),
    ],
)
def test_a_damaged_field_gives_one_error(content, start, text, key, code):
    assert codes(opened(UPLOAD, patched(content, start, text)).findings) == [(key, code)]


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (lambda content: content[: 2 * LINE], {"count-mismatch"}),
        (lambda content: content[:LINE], {"count-mismatch"}),
        (lambda content: patched(content[:LINE], 54, b"00000"), {"no-rows"}),
        (lambda content: content[:-100], {"record-length"}),
        (lambda content: content + content[:LINE], {"record-type"}),
        (lambda content: patched(content, LINE, b"24"), {"record-type", "count-mismatch"}),
        (lambda content: content.replace(b"\n", b"\n\n", 1), {"empty-line"}),
    ],
)
def test_a_damaged_structure_is_named(content, damage, expected):
    damaged = opened(UPLOAD, damage(content))
    assert {code for _, code in codes(damaged.findings)} == expected
    assert NPCI.recognise(damaged) is Kind.BANK_FILE


@pytest.mark.parametrize(
    ("name", "severity", "code"),
    [
        (UPLOAD.replace("-CM-", "-AP-"), "error", "name-layout"),
        (UPLOAD.replace("000001", "000002"), "error", "name-sequence"),
        (UPLOAD.replace("21122026", "20122026"), "warning", "name-date"),
        (UPLOAD.replace("000001", "00001"), "warning", "name-mismatch"),
        (UPLOAD.replace("SBIN123", "SBIN 123"), "warning", "name-mismatch"),
        (UPLOAD.replace(".txt", " (1).txt"), "warning", "name-mismatch"),
        ("copy.txt", "warning", "name-mismatch"),
    ],
)
def test_the_name_is_held_to_the_header(content, name, severity, code):
    assert [(each.severity, each.code) for each in opened(name, content).findings] == [(severity, code)]


def test_a_header_dated_ahead_and_a_used_filler_are_warnings(content):
    content = patched(patched(content, 41, b"22"), LINE + 69, b"X")
    findings = opened(UPLOAD.replace("2112", "2212"), content).findings
    assert codes(findings, "warning") == [("input_date", "date-future"), ("", "filler-used")]


@pytest.mark.parametrize(
    ("control", "expected"), [(b"0" * 19 + b"7", []), (b" " * 20, []), (b"X", ["wrong-shape"])]
)
def test_the_fields_that_npci_fills_in_layout_69_may_be_filled_or_blank(control, expected):
    name, content = upload(seeding(mapping_status="I"), layout="69")
    read = opened(name, patched(patched(content, 59, b"AB12"), 70 + 34, control))
    assert [each.code for each in read.findings] == expected


def test_rows_past_the_headers_count_go_into_a_further_file():
    assert [len(part) for part in NPCI.split(None, range(100_000))] == [99_999, 1]


@pytest.mark.parametrize(
    "content", [b"21000123456,ACME,20.25\n", b"<html><body>Sign in</body></html>", b"H,P\n"]
)
def test_other_files_are_not_claimed(content):
    assert NPCI.recognise(document("file.txt", content)) is None
