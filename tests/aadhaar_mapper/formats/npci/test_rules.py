import pytest

from bankops.records.checking import check_rows
from tests.aadhaar_mapper.formats.npci.support import NPCI, NUMBERS, checked, seeding, upload
from tests.support import codes

NUMBER = NUMBERS[0]


def faults(*rows, severity="error", **settings):
    return codes(checked(*rows, **settings)[2], severity)


@pytest.mark.parametrize(
    "typed",
    ["9999 8984 1807", "9999-8984-1807", " 999989841807\n", "9999\u00a08984\u20131807", "000999989841807"],
)
def test_a_number_is_taken_as_people_write_it(typed):
    _, rows, findings = checked(seeding(aadhaar=typed))
    assert (rows[0]["aadhaar"], findings) == ("999989841807", [])


@pytest.mark.parametrize(
    ("changes", "key", "code"),
    [
        ({"aadhaar": ""}, "aadhaar", "missing"),
        ({"aadhaar": "999989841870"}, "aadhaar", "bad-check-digit"),
        ({"aadhaar": "99998984180"}, "aadhaar", "not-12-digits"),
        ({"aadhaar": "0999989841807"}, "aadhaar", "not-12-digits"),
        ({"aadhaar": "9999 8984 1807 1234"}, "aadhaar", "not-12-digits"),
        ({"aadhaar": "199990000019"}, "aadhaar", "bad-first-digit"),
        ({"aadhaar": "099990000019"}, "aadhaar", "bad-first-digit"),
        ({"aadhaar": "XXXX XXXX 1807"}, "aadhaar", "masked-number"),
        ({"aadhaar": "9.9999E+11"}, "aadhaar", "wrong-shape"),
        ({"aadhaar": "९९९९८९८४१८०७"}, "aadhaar", "wrong-shape"),
        ({"reference": "R" * 16}, "reference", "too-long"),
        ({"reference": f"A{NUMBER}"}, "reference", "number-in-reference"),
        ({"mandate_flag": ""}, "mandate_flag", "missing"),
        ({"mandate_flag": "perhaps"}, "mandate_flag", "unknown-code"),
        ({"consent_date": ""}, "consent_date", "missing"),
        ({"consent_date": "2026-02-30"}, "consent_date", "not-a-date"),
        ({"consent_date": "2026-12-22"}, "consent_date", "future-consent"),
        ({"consent_date": "2011-12-31"}, "consent_date", "consent-too-early"),
        ({"od_flag": ""}, "od_flag", "missing"),
        ({"od_flag": "Y"}, "od_date", "missing"),
        ({"od_flag": "Y", "od_date": "2026-12-22"}, "od_date", "future-od"),
        ({"od_flag": "Y", "od_date": "2026-12-03"}, "od_date", "od-before-consent"),
        (
            {"od_flag": "Y", "od_date": "2026-12-04", "mandate_flag": "N"},
            "mandate_flag",
            "od-without-consent",
        ),
        (
            {"od_flag": "Y", "od_date": "2026-12-04", "mapping_status": "I"},
            "mapping_status",
            "deactivation-with-od",
        ),
        ({"mapping_status": "I", "mandate_flag": "N"}, "mandate_flag", "no-consent"),
        ({"mapping_status": "closed"}, "mapping_status", "unknown-code"),
        ({"previous_iin": "60715"}, "previous_iin", "bad-iin"),
        ({"previous_iin": "000000"}, "previous_iin", "bad-iin"),
        ({"previous_iin": "HDFC"}, "previous_iin", "wrong-shape"),
        ({"mapped_iin": "5085480"}, "mapped_iin", "bad-iin"),
    ],
)
@pytest.mark.parametrize("layout", ["360", "360-2017"])
def test_one_fault_gives_one_error(changes, key, code, layout):
    assert faults(seeding(**changes), layout=layout) == [(key, code)]


@pytest.mark.parametrize(
    ("changes", "key", "code"),
    [
        ({"aadhaar": "999902209999"}, "aadhaar", "palindrome"),
        ({"reference": "R/1"}, "reference", "not-alphanumeric"),
        ({"od_date": "2026-12-10"}, "od_date", "not-applicable"),
        ({"mapped_iin": "560112"}, "mapped_iin", "other-iin"),
    ],
)
def test_what_npci_may_take_is_a_warning(changes, key, code):
    findings = checked(seeding(**changes))[2]
    assert (codes(findings), codes(findings, "warning")) == ([], [(key, code)])


def test_a_repeated_number_or_reference_is_refused_naming_the_first():
    grouped = f"{NUMBER[:4]} {NUMBER[4:]}"
    _, _, findings = checked(
        seeding(), seeding(1, aadhaar=grouped, mapping_status="I"), seeding(2, reference="R0")
    )

    assert [(each.row, each.key) for each in findings] == [(3, "aadhaar"), (4, "reference")]
    assert all("Row 2" in each.message for each in findings)


def test_no_consent_is_a_warning_in_layout_360_and_an_error_by_default():
    row = seeding(mandate_flag="N", consent_date="")
    assert faults(row, layout="360") == []
    assert faults(row, layout="360", severity="warning") == [("mandate_flag", "no-consent")]
    assert ("mandate_flag", "no-consent") in faults(row)


@pytest.mark.parametrize(
    ("layout", "changes", "key", "code"),
    [
        ("69", {"od_flag": "Y", "od_date": "2026-12-10"}, "od_flag", "layout-without-od"),
        ("69", {"od_flag": "Y"}, "od_flag", "layout-without-od"),
        ("69", {"previous_iin": "607152"}, "previous_iin", "layout-without-previous-bank"),
        ("360", {"previous_iin": "508548"}, "previous_iin", "layout-without-previous-bank"),
    ],
)
def test_what_a_layout_cannot_carry_is_refused_each_time_the_row_is_checked(layout, changes, key, code):
    settings, rows, findings = checked(seeding(**changes), layout=layout)
    assert codes(findings) == codes(check_rows(NPCI.table(settings), settings, rows)) == [(key, code)]


def test_a_full_sheet_goes_in_layout_69_and_is_told_what_is_left_out():
    _, rows, findings = checked(seeding(od_date="2026-12-10"), seeding(1, mandate_flag="N"), layout="69")

    assert rows[0] == {"aadhaar": NUMBER, "consent_date": "2026-12-04", "mapped_iin": "508548"}
    assert codes(findings, "note") == [("reference", "not-sent")] * 2
    assert codes(findings, "warning") == [
        ("mandate_flag", "not-sent"),
        ("od_date", "not-sent"),
        ("", "first-seedings-only"),
    ]


def test_layout_69_needs_a_consent_date_and_does_not_warn_of_deactivations():
    assert faults({"aadhaar": NUMBER}, layout="69") == [("consent_date", "missing")]
    assert (
        checked({"aadhaar": NUMBER, "consent_date": "2026-12-04", "mapping_status": "I"}, layout="69")[2]
        == []
    )


def test_each_layout_offers_only_what_it_carries():
    def offered(layout):
        return {field.key for field in NPCI.table(checked(layout=layout)[0]).fields if field.offered}

    assert offered("69") == {"aadhaar", "consent_date", "mapping_status"}
    assert offered("360") - offered("69") == {"reference", "mandate_flag", "od_flag", "od_date"}
    assert offered("360-2017") - offered("360") == {"previous_iin"}


def test_references_are_made_and_differ():
    _, rows, findings = checked(seeding(reference=""), seeding(1, reference=""))
    assert findings == []
    assert len({row["reference"] for row in rows}) == 2


@pytest.mark.parametrize(
    "setting",
    [
        {"iin": "50854"},
        {"user_id": "a-b"},
        {"user_id": "../a"},
        {"bank_code": "SB/N"},
        {"sequence": "100000"},
    ],
)
def test_a_bad_setting_is_one_error_and_not_one_a_row(setting):
    assert [key for key, _ in faults(seeding(), **setting)] == list(setting)


def test_the_last_sequence_number_fits_name_and_header():
    name, content = upload(seeding(), sequence="99999")
    assert (name, content[49:59]) == ("ACH-CM-SBIN-SBIN123-21122026-099999-MAP.txt", b"9999900001")


def test_a_summary_says_what_is_asked_and_holds_no_money():
    settings, rows, _ = checked(
        seeding(),
        seeding(1, previous_iin="607152", od_flag="Y", od_date="2026-12-10"),
        seeding(2, mapping_status="I"),
    )
    first, *others = (NPCI.summarise(settings, row) for row in rows)

    assert first == (f"Seed •••• {NUMBER[-4:]}", "508548", f"•••• {NUMBER[-4:]}", "R0", "", "", "")
    assert [each.name.split(" •")[0] for each in others] == ["Move in with OD", "Deactivate"]
