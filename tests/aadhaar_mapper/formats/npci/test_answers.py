import pytest

from bankops.records.answers import SentFile
from bankops.records.format import Kind
from tests.aadhaar_mapper.formats.npci.support import (
    NPCI,
    NUMBERS,
    RESPONSE,
    UPLOAD,
    checked,
    read_answer,
    reconciled,
    record,
    response,
    seeding,
    upload,
)
from tests.support import document

FIRST, SECOND, THIRD, STRANGER = NUMBERS
SUCCESS = f"File {UPLOAD} is Successfully Uploaded"
REJECTS = response(record(SECOND))


def accepted(number, **tags):
    return record(number, "Updated UID record", ACCEPTED="true", **tags)


def rejected(number, **tags):
    return record(number, ACCEPTED="false", **tags)


def statuses(result):
    return [outcome and outcome.status for outcome in result.outcomes]


def said(result):
    return [(each.severity, each.code) for each in result.findings]


def may_answer(content, name):
    return NPCI.may_answer(read_answer(content, name)[0], SentFile(UPLOAD, checked()[0]))


@pytest.mark.parametrize("name", [RESPONSE, "download.xml"])
@pytest.mark.parametrize("sentence", [SUCCESS, f"\n  File {UPLOAD.lower()} is Successfully\n  Uploaded.\n"])
def test_the_sentence_accepts_the_file_that_it_names(sentence, name):
    assert statuses(reconciled(response(sentence), name)) == ["accepted"] * 3
    assert may_answer(response(sentence), name)


@pytest.mark.parametrize(
    "name", [RESPONSE, RESPONSE.replace(".xml", " (1).xml"), f"UID_Response--{UPLOAD}.xml"]
)
def test_a_list_of_rejects_under_npcis_name_accepts_the_rest(name):
    result = reconciled(REJECTS, name)
    assert (statuses(result), result.findings) == (["accepted", "rejected", "accepted"], [])
    assert not result.outcomes[1].doubt
    assert may_answer(REJECTS, name)


def test_a_renamed_list_of_rejects_proves_nothing_of_the_rest():
    result = reconciled(REJECTS, "response.xml")

    assert (statuses(result), said(result)) == ([None, "rejected", None], [("warning", "renamed-response")])
    assert result.outcomes[1].doubt
    assert not may_answer(REJECTS, "response.xml")


def test_a_response_cut_short_anywhere_settles_nothing():
    whole = response(record(FIRST), record(SECOND))
    for length in range(len(whole)):
        answer, findings = read_answer(whole[:length])
        assert [each.code for each in findings] == ["unreadable-response"]
        assert not NPCI.reconcile(answer, SentFile(UPLOAD, checked()[0]), checked(seeding())[1]).outcomes


def test_a_response_with_accepted_speaks_only_of_the_rows_that_it_lists():
    assert statuses(reconciled(response(rejected(THIRD), accepted(FIRST)))) == ["accepted", None, "rejected"]
    assert statuses(reconciled(response(rejected(THIRD)))) == [None, None, "rejected"]


def test_a_renamed_response_with_accepted_must_echo_every_row():
    whole = reconciled(response(accepted(FIRST), rejected(SECOND), accepted(THIRD)), "response.xml")
    to_a_retry = reconciled(response(accepted(SECOND)), "response.xml")

    assert (statuses(whole), said(whole)) == (
        ["accepted", "rejected", "accepted"],
        [("warning", "renamed-response")],
    )
    assert (statuses(to_a_retry), said(to_a_retry)) == ([], [("error", "renamed-response")])


@pytest.mark.parametrize("echo", [{"MAPPED_IIN": "607152"}, {"MANDATE_CUST_DATE": "2026-12-05"}])
def test_another_echo_is_a_warning_under_the_right_name_and_an_error_under_none(echo):
    content = response(record(SECOND, **echo))
    assert said(reconciled(content)) == [("warning", "echo-differs")]
    assert said(reconciled(content, "response.xml")) == [("error", "other-file")]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("000001", "000002"),
        ("21122026", "20122026"),
        ("SBIN123", "SBIN12"),
        ("-CM-", "-AP-"),
        ("-SBIN-", "-SBIM-"),
    ],
)
def test_a_response_to_another_file_is_refused(ours, theirs):
    name = RESPONSE.replace(ours, theirs)
    for content in (REJECTS, response(SUCCESS.replace(ours, theirs))):
        result = reconciled(content, name)
        assert (statuses(result), said(result)) == ([], [("error", "other-file")])
        assert not may_answer(content, name)


def test_a_renamed_sent_file_is_known_by_its_header_and_the_settings():
    assert statuses(reconciled(REJECTS, sent_name="copy.txt")) == ["accepted", "rejected", "accepted"]
    settings, rows, _ = checked(seeding(1))
    result = NPCI.reconcile(read_answer(REJECTS)[0], SentFile("copy.txt", settings.but(user_id="")), rows)
    assert said(result) == [("error", "sent-file-renamed")]


@pytest.mark.parametrize(
    ("records", "code"),
    [
        ([record(FIRST), record(STRANGER)], "unmatched-item"),
        ([accepted(FIRST), rejected(FIRST)], "contradiction"),
    ],
)
def test_records_that_do_not_fit_the_rows_refuse_the_whole_response(records, code):
    result = reconciled(response(*records))
    assert (statuses(result), said(result)) == ([], [("error", code)])


def test_a_number_rejected_for_two_reasons_has_both():
    outcome = reconciled(response(record(FIRST), record(FIRST, "Mandate Flag must be Y"))).outcomes[0]
    assert "Duplicate UID record" in outcome.reason
    assert "Mandate Flag must be Y" in outcome.reason


def test_a_number_sent_twice_is_settled_only_where_both_fared_alike():
    assert statuses(reconciled(REJECTS, rows=(0, 1, 1))) == ["accepted", "pending", "pending"]
    assert statuses(reconciled(response(accepted(SECOND), rejected(SECOND)), rows=(1, 1))) == ["pending"] * 2
    assert statuses(reconciled(response(record(SECOND) * 2), rows=(1, 1))) == ["rejected"] * 2


def test_a_success_in_a_list_of_rejects_puts_the_list_in_doubt():
    content = response(record(FIRST, "Inserted For the First Time"), record(SECOND))
    assert statuses(reconciled(content)) == ["pending", "rejected", None]


@pytest.mark.parametrize(
    ("code", "text", "expected_code", "reason"),
    [
        ("99", "Try later.", "99", "Try later. The fault is NPCI's. Send the row again."),
        ("02", "", "2", "Future mandate date is not accepted. Give the day the customer signed."),
        ("", "Mandate Flag must be 'Y'", "12", "Mandate Flag must be 'Y'. Get the customer's signed consent"),
        ("", "Mandate flag and Mandate date is mandatory for fresh insert", "22", "Mandate flag and"),
        ("3", "Fresh insert must be Active only", "3", "Fresh insert must be Active only. A number that was"),
        ("77", "Something new", "77", "Something new. Ask NPCI"),
        ("", "", "", "NPCI gave no reason in words. Ask NPCI"),
    ],
)
def test_a_reject_keeps_npcis_words_and_says_what_to_do(code, text, expected_code, reason):
    outcome = reconciled(response(record(FIRST, text, UID_REASON_CODE=code))).outcomes[0]
    assert outcome.code == expected_code
    assert outcome.reason.startswith(reason)


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf\r\n" + REJECTS,
        REJECTS.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
        REJECTS.replace(b"><", b">\r\n  <").replace(SECOND.encode(), f"\n {SECOND} ".encode()),
        REJECTS.replace(b"<Result>", b'<!-- saved --><Result xmlns="urn:example">'),
        response(record(f"000{SECOND}", MAPPED_IIN="000508548", LATER_ADDITION="x")),
        response(record(SECOND, MANDATE_CUST_DATE="04-12-2026")),
    ],
)
def test_a_response_is_read_however_it_is_spelled(content):
    result = reconciled(content)
    assert (statuses(result), result.findings) == (["accepted", "rejected", "accepted"], [])
    assert NPCI.recognise(document("download", content)) is Kind.ANSWER


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (response(), "empty-response"),
        (response(SUCCESS.replace("is", "is not")), "unknown-response"),
        (response(SUCCESS + " with errors"), "unknown-response"),
        (response("File is Successfully Uploaded"), "unknown-response"),
        (response(SUCCESS, record(FIRST)), "unknown-response"),
        (response(SUCCESS.replace("000001", "000002")), "other-file"),
        (response(record(FIRST), f"<Rejected>{SECOND}</Rejected>"), "unreadable-response"),
        (response(f"<Record>{record(FIRST)}</Record>"), "unreadable-response"),
        (response((record(FIRST) + record(SECOND)).replace("</Record><Record>", "")), "unreadable-response"),
        (REJECTS.replace(b"Result", b"Error"), "unreadable-response"),
        (REJECTS.replace(b"UTF-8", b"no-such"), "unreadable-response"),
        (REJECTS.replace(b"UTF-8", b"shift_jis"), "unreadable-response"),
        (REJECTS + REJECTS, "unreadable-response"),
        (response(record("")), "no-number"),
        (response(record("XXXXXXXX1807")), "no-number"),
        (response(record(FIRST, ACCEPTED="perhaps")), "unknown-status"),
        (response(accepted(FIRST), record(SECOND)), "unknown-status"),
        (upload(seeding())[1], "wrong-file"),
    ],
)
def test_a_response_in_no_known_form_is_refused(content, code):
    assert [each.code for each in read_answer(content)[1]] == [code]


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    (other := tmp_path / "other.txt").write_text(SUCCESS)
    for entity in (f'"{SUCCESS}"', f'SYSTEM "{other.as_uri()}"'):
        answer, findings = read_answer(
            f"<!DOCTYPE Result [<!ENTITY e {entity}>]><Result>&e;</Result>".encode()
        )
        assert "DOCTYPE" in findings[0].message
        assert not answer.about
