import pytest
from django.db import IntegrityError

from bankops.approvals.models import Participant, Proposal
from bankops.approvals.proposals import decide
from bankops.audit.models import Entry
from bankops.batches import cancelling, drafting, retries, review, row_edits, sending
from bankops.encryption import files
from bankops.refusal import Refused
from tests.office import CLOSED, PAID, fresh, sheet, statuses


@pytest.fixture(params=["both roles", "superuser"])
def both(office, request):
    if request.param == "superuser":
        return office.add_person("root", is_superuser=True)
    return office.add_person("both", "maker", "checker")


def refuses_approval(batch, user):
    batch = fresh(batch)
    with pytest.raises(Refused, match="someone else must approve"):
        review.approve(batch.pk, user, batch.version)
    assert fresh(batch).state == "awaiting"


def test_its_creator_cannot_approve(office, both):
    batch = office.draft(by=both)
    review.submit(batch.pk, office.maker, batch.version)
    refuses_approval(batch, both)


def test_its_submitter_cannot_approve(office, both):
    batch = office.draft()
    review.submit(batch.pk, both, batch.version)
    refuses_approval(batch, both)


@pytest.mark.parametrize("edit", ["row", "settings", "sheet"])
def test_anyone_who_edited_it_cannot_approve(office, both, edit):
    batch = office.draft()
    if edit == "row":
        row_edits.remove_row(batch.pk, both, batch.rows.first().pk, 0)
    elif edit == "settings":
        drafting.change_settings(batch.pk, both, batch.version, "Renamed", batch.settings)
    else:
        drafting.replace_sheet(batch.pk, both, batch.version, files.store("other.csv", sheet()))
    refuses_approval(office.submitted(batch), both)


def test_the_maker_of_rows_cannot_approve_their_retry(office, both):
    batch = office.sent(by=both)
    office.fate(batch, PAID, CLOSED, PAID)
    refuses_approval(office.submitted(retries.retry(batch.pk, office.maker, "rejected")), both)


def test_the_database_itself_keeps_a_maker_from_being_the_checker(office):
    with pytest.raises(IntegrityError):
        Participant.objects.create(batch=office.draft(), user=office.maker, part="checker")


def test_only_a_checker_of_the_profile_approves(office):
    batch, outsider = office.submitted(), office.add_person("outsider", "checker")
    outsider.profiles.clear()
    for user, cause in [(office.administrator, "for a checker"), (outsider, "may not use this bank profile")]:
        with pytest.raises(Refused, match=cause):
            review.approve(batch.pk, user, batch.version)


def test_a_page_from_before_a_change_approves_nothing(office):
    seen = office.submitted()
    review.take_back(seen.pk, office.maker)
    row_edits.remove_row(seen.pk, office.maker, seen.rows.first().pk, 0)
    office.submitted(seen)
    with pytest.raises(Refused, match="changed after you opened"):
        review.approve(seen.pk, office.checker, seen.version)


def test_a_submitted_batch_cannot_be_edited(office):
    batch = office.submitted()
    with pytest.raises(Refused, match="Awaiting approval"):
        row_edits.remove_row(batch.pk, office.maker, batch.rows.first().pk, 0)


def test_rows_left_out_are_not_in_the_file_and_keep_their_reason(office):
    batch = office.written(leave_out={3: "Invoice disputed"})
    assert b"Arun Nair" not in sending.download(batch.pk, office.maker)[1]
    assert (statuses(batch), batch.rows.get(number=3).reason) == (["", "left_out", ""], "Invoice disputed")
    assert batch.tally["all"] == {"count": 2, "totals": {"SGD": "20.29"}}


@pytest.mark.parametrize(
    ("leave_out", "cause"),
    [
        ({3: " "}, "Give a reason"),
        ({2: "No", 9: "No"}, "no row 9"),
        (dict.fromkeys((2, 3, 4), "No"), "leaves no rows"),
    ],
)
def test_a_wrong_record_level_approval_changes_nothing(office, leave_out, cause):
    batch = office.submitted()
    with pytest.raises(Refused, match=cause):
        review.approve(batch.pk, office.checker, batch.version, leave_out)
    assert (fresh(batch).state, statuses(batch)) == ("awaiting", ["", "", ""])


def test_sending_back_needs_a_comment_which_the_maker_sees(office):
    batch = office.submitted()
    with pytest.raises(Refused, match="Say what"):
        review.send_back(batch.pk, office.checker, "")
    review.send_back(batch.pk, office.checker, "Wrong month")
    assert (fresh(batch).state, fresh(batch).comment) == ("draft", "Sent back by checker: Wrong month")


def test_a_file_that_no_one_has_downloaded_is_cancelled_alone_and_is_then_out_of_reach(office):
    batch = office.written()
    assert cancelling.cancel(batch.pk, office.maker, "Wrong month") is None
    with pytest.raises(Refused, match="must not go to the bank"):
        sending.download(batch.pk, office.maker)


def test_a_downloaded_file_takes_two_to_cancel(office, both):
    batch = office.written()
    sending.download(batch.pk, office.maker)
    proposal = cancelling.cancel(batch.pk, both, "Never uploaded")
    with pytest.raises(Refused, match="someone else"):
        decide(proposal.pk, both, approve=True)
    with pytest.raises(IntegrityError):
        Proposal.objects.update(state="approved", decided_by=both)
    assert fresh(batch).state == "file_ready"

    decide(proposal.pk, office.checker, approve=True)

    assert fresh(batch).state == "cancelled"


def test_an_answer_that_arrives_first_stops_the_cancellation(office):
    batch = office.sent()
    proposal = cancelling.cancel(batch.pk, office.maker, "Never uploaded")
    office.fate(batch, PAID, PAID, PAID)
    with pytest.raises(Refused, match="cannot be cancelled"):
        decide(proposal.pk, office.checker, approve=True)
    assert (fresh(batch).state, fresh(proposal).state) == ("settled", "waiting")


def test_the_timeline_says_who_did_what(office):
    batch = office.sent()
    office.fate(batch, PAID, PAID, PAID)
    assert [
        (str(entry.actor), entry.action) for entry in Entry.objects.filter(batch_id=batch.pk).order_by("pk")
    ] == [
        ("maker", "created"),
        ("maker", "sheet-uploaded"),
        ("None", "sheet-read"),
        ("maker", "submitted"),
        ("checker", "approved"),
        ("None", "file-written"),
        ("maker", "downloaded"),
        ("maker", "sent"),
        ("maker", "answered"),
    ]
