import pytest

from bankops.records.answers import Verdict
from bankops.records.format import Kind
from tests.payments.formats.flexcube.examples import CARD, DOMESTIC, DRAFT, FLEXCUBE, NAME, mixed, send
from tests.support import codes, document, errors

DRAFTS = [DRAFT | {"reference": f"U{n}", "amount": f"{n}0.50"} for n in (1, 2, 3)]
MIXED = [mixed("DM", DOMESTIC), mixed("DD", DRAFTS[0]), mixed("CC", CARD)]


def answer_of(content, name="answer.csv"):
    """Read as the application does: before the batch and its settings are known."""
    opened = document(name, content)
    answer = FLEXCUBE.read_answer(opened)
    assert errors(opened.findings) == []
    return answer


def reconciled(batch, content, name="answer.csv", by_order=False):
    return FLEXCUBE.reconcile(answer_of(content, name), *batch[:2], by_order=by_order)


def statuses(result):
    assert errors(result.findings) == []
    return [outcome and outcome.status for outcome in result.outcomes]


def refusal(result):
    assert not result.outcomes
    return [each.code for each in errors(result.findings)], result.fits_by_order


# Reverse files


@pytest.mark.parametrize(
    "content",
    [
        b"U3,Y,Done\r\nU1,N,Stopped, see d\xe9tails\r\nU2,Y,Done\r\n",
        b'"U3","Y","Done"\n"U1","N","Stopped, see d\xc3\xa9tails"\n"U2","y",""',
        b"\xef\xbb\xbfRecord Ref Number,Status,Remarks\nU3, Y ,\nU1,N,Stopped, see d\xc3\xa9tails\nU2,Y\n",
    ],
)
def test_our_references_are_matched_in_any_order(content):
    result = reconciled(send("instrument", *DRAFTS), content)

    assert FLEXCUBE.recognise(document("answer.csv", content)) is Kind.ANSWER
    assert statuses(result) == ["rejected", "accepted", "accepted"]
    assert result.outcomes[0][2:] == ("Stopped, see détails", "", "", "")


@pytest.mark.parametrize(
    ("level", "expected"),
    [("file", ("warning", "incomplete-answer")), ("record", ("note", "awaiting-authorisation"))],
)
def test_rows_left_out_stay_open_as_is_usual_with_record_level_authorisation(level, expected):
    result = reconciled(send("instrument", *DRAFTS, authorisation=level), b"U2,Y,Done")
    assert statuses(result) == [None, "accepted", None]
    assert [(each.severity, each.code) for each in result.findings] == [expected]


def test_the_level_of_authorisation_does_not_change_the_file():
    assert send("instrument", *DRAFTS, authorisation="record")[2] == send("instrument", *DRAFTS)[2]


def test_the_banks_references_need_a_person_and_then_leave_each_failure_in_doubt():
    batch, content = send("domestic", DOMESTIC, DOMESTIC), b"881,Y,Done\n882,N,Closed"
    assert refusal(reconciled(batch, content)) == (["needs-order"], True)

    outcomes = reconciled(batch, content, by_order=True).outcomes
    assert [(each.status, each.bank_reference, bool(each.doubt)) for each in outcomes] == [
        ("accepted", "881", False),
        ("rejected", "882", True),
    ]


def test_in_a_mixed_file_only_the_rows_without_our_reference_rest_on_order():
    batch, content = send("mixed", *MIXED), b"881,N,Closed\nU1,N,Stopped\n883,N,Blocked"
    assert refusal(reconciled(batch, content)) == (["needs-order"], True)
    assert [bool(each.doubt) for each in reconciled(batch, content, by_order=True).outcomes] == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize("by_order", [False, True])
@pytest.mark.parametrize(
    ("kind", "rows", "content", "code"),
    [
        ("domestic", [DOMESTIC] * 2, b"881,Y,Done", "count-differs"),
        ("domestic", [DOMESTIC] * 2, b"881,Y,Done\n881,N,Closed", "repeated"),
        ("instrument", DRAFTS, b"U1,Y,Done\nU1,N,Stopped", "repeated"),
        ("instrument", DRAFTS, b"U1,Y,Done\nU9,N,Stopped\nU3,Y,Done", "unmatched-item"),
        ("mixed", MIXED, b"U1,Y,Done\n882,N,Closed\n883,Y,Done", "out-of-order"),
    ],
)
def test_order_cannot_be_confirmed_against_the_evidence(kind, rows, content, code, by_order):
    assert refusal(reconciled(send(kind, *rows), content, by_order=by_order)) == ([code], False)


def test_a_reference_that_someone_elses_file_repeats_matches_neither_row():
    sent, rows, _ = send("instrument", *DRAFTS)
    rows[1]["reference"] = "U1"
    assert refusal(reconciled((sent, rows), b"U1,N,Stopped")) == (["ambiguous-item"], False)


def test_an_unknown_status_is_never_taken_for_a_failure():
    answer = FLEXCUBE.read_answer(document("answer.csv", b"U1,P,Pending"))
    assert refusal(FLEXCUBE.reconcile(answer, *send("instrument", DRAFTS[0])[:2])) == (
        ["unknown-code"],
        False,
    )


def test_a_refusal_as_a_duplicate_is_in_doubt():
    result = reconciled(send("instrument", DRAFTS[0]), b"U1,N,Duplicate reference")
    assert "second copy" in result.outcomes[0].doubt


def test_a_card_number_that_the_bank_quotes_is_masked():
    content = b"4111111111111111,N,Card 4111 1111 1111 1111 is blocked"
    [outcome] = reconciled(send("credit-card", CARD), content, by_order=True).outcomes
    assert (outcome.reason, outcome.bank_reference) == ("Card •••• 1111 is blocked", "•••• 1111")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"U1,P,Pending", [("status", "unknown-code")]),
        (b",Y,Done", [("reference", "missing")]),
        (b"U1,Y,Done\nU2", [("", "field-count")]),
        (b"Record Ref Number,Status,Remarks", [("", "no-rows")]),
    ],
)
def test_a_faulty_reverse_file_is_refused(content, expected):
    opened = document("answer.csv", content)
    FLEXCUBE.read_answer(opened)
    assert codes(opened.findings) == expected


@pytest.mark.parametrize(
    ("name", "fits"),
    [
        ("reverse.csv", True),
        ("REV_bulk012112.001.csv", True),
        ("reverse_20260112.002", True),
        ("BULK012112.002.csv", False),
        ("BULK012012.001", False),
        ("BULK022112.001", False),
    ],
)
def test_an_answer_named_after_another_upload_is_not_this_ones(name, fits):
    batch, content = send("domestic", DOMESTIC), b"881,Y,Done"
    assert FLEXCUBE.may_answer(answer_of(content, name), batch[0]) == fits
    assert bool(reconciled(batch, content, name, by_order=True).outcomes) == fits


# Control files


@pytest.mark.parametrize("uploader", ["corporate", "bank"])
@pytest.mark.parametrize("structure", ["sdsc", "sdmc"])
def test_a_control_file_like_the_upload_says_received_and_nothing_of_any_row(structure, uploader):
    batch = send("mixed", *MIXED, structure=structure, uploader=uploader)
    answer = answer_of(batch[2])

    assert (answer.verdict, FLEXCUBE.may_answer(answer, batch[0])) == (Verdict.RECEIVED, True)
    assert statuses(reconciled(batch, batch[2])) == [None] * 3


def test_a_control_file_may_spell_the_same_records_another_way():
    batch = send("mixed", *MIXED, structure="sdmc")
    content = batch[2].replace(b"\r\n", b"\n").replace(b"10.50", b"10.5").replace(b"DD,DD", b"DD")
    assert statuses(reconciled(batch, content)) == [None] * 3


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (b"51.00", b"51.01", 1, "The header of the control file: Total Debit Amount"),
        (b"004155484332", b"4155484332", 2, "Record 1 of the control file: Beneficiary Account No."),
        (b"10.50", b"105.0", 3, "Record 2 of the control file: Amount is not as sent, which was 10.50"),
        (b"DD,DD", b"PO,DD", 3, "Record 2 of the control file: Transaction Id"),
        (b"4111111111111111", b"5555555555554444", 4, "Record 3 of the control file: Credit Card Number"),
        (b"Bandra,", b"", 3, "In the control file: This line has 19 fields"),
    ],
)
def test_a_control_file_that_differs_names_the_record_and_field(old, new, line, words):
    batch = send("mixed", *MIXED, structure="sdmc")
    result = reconciled(batch, batch[2].replace(old, new))

    [finding] = result.findings
    assert (result.outcomes, finding.row) == ((), line)
    assert finding.message.startswith(words)
    assert "111111" not in repr(finding)
    assert "555555" not in repr(finding)


def test_a_control_file_that_lost_a_record_shows_where_it_falls_out_of_step():
    batch = send("instrument", *DRAFTS)
    result = reconciled(batch, batch[2].split(b"\n", 1)[1])
    assert [(each.code, each.row) for each in result.findings] == [
        ("control-count", None),
        *[("control-differs", 1)] * 2,
    ]


def test_a_control_file_with_no_sound_line_is_still_compared():
    batch = send("domestic", DOMESTIC)
    assert refusal(reconciled(batch, batch[2].replace(b"INR,2312", b",2312"))) == (
        ["control-differs", "missing"],
        False,
    )


def test_a_control_file_with_a_record_too_many_is_refused():
    batch = send("domestic", DOMESTIC)
    assert refusal(reconciled(batch, batch[2] * 2)) == (["control-count"], False)


@pytest.mark.parametrize(
    ("kind", "row", "settings"),
    [
        ("credit-card", CARD, {}),
        ("domestic", DOMESTIC, {"structure": "sdsc"}),
        ("domestic", DOMESTIC, {"account_number": "0077"}),
        ("domestic", DOMESTIC, {"value_date": "2026-12-24"}),
    ],
)
def test_another_batchs_control_file_is_compared_only_if_it_has_this_ones_name(kind, row, settings):
    sent = send("domestic", DOMESTIC, structure="sdmc")[0]
    content = send(kind, row, **{"structure": "sdmc"} | settings)[2]

    assert not FLEXCUBE.may_answer(answer_of(content), sent)
    assert FLEXCUBE.may_answer(answer_of(content, NAME), sent)
