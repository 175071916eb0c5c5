"""The buttons that move a batch along."""

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from bankops.access.models import OPERATORS, Role
from bankops.batches import cancelling, retries, review, sending
from bankops.batches.answers import confirming, simulating
from bankops.batches.models import Batch, ReturnedFile
from bankops.batches.pages.common import find_batch
from bankops.batches.states import STALE
from bankops.pages import Request, download, page, page_before, posted, posted_number
from bankops.refusal import Refused


def marked_to_leave_out(request: Request, batch: Batch) -> dict[int, str]:
    """A checker marks rows over several pages. Nothing happens to them until the approval."""
    marks = request.session.get(f"leave out {batch.pk}", {})
    return {int(number): reason for number, reason in marks.get(str(batch.version), {}).items()}


def _done(request: Request, batch_id: int, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect("batch", batch_id)


@page(Role.MAKER, post_only=True)
def submit(request: Request, batch_id: int) -> HttpResponse:
    review.submit(find_batch(request, batch_id).pk, request.user, posted_number(request, "version"))
    return _done(request, batch_id, "Submitted. Someone else must now approve it.")


@page(Role.CHECKER, post_only=True)
def leave_out(request: Request, batch_id: int) -> HttpResponse:
    batch, number = find_batch(request, batch_id), posted_number(request, "number")
    if posted_number(request, "version") != batch.version or not batch.rows.filter(number=number).exists():
        raise Refused(STALE)
    marks = marked_to_leave_out(request, batch)
    if "keep" in request.POST:
        marks.pop(number, None)
    elif reason := posted(request, "reason"):
        marks[number] = reason
    else:
        raise Refused(f"Give a reason for leaving out row {number}.")
    request.session[f"leave out {batch.pk}"] = {batch.version: marks}
    return redirect(page_before(request, batch.get_absolute_url()))


@page(Role.CHECKER, post_only=True)
def approve(request: Request, batch_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    marks = marked_to_leave_out(request, batch)
    version, marks_shown = posted_number(request, "version"), set(request.POST.getlist("without"))
    if version == batch.version and marks_shown != set(map(str, marks)):  # they were changed in another tab
        raise Refused("The rows to leave out changed after you opened that page. Look at them, then approve.")
    if batch.tally.get("flags") and "flags_seen" not in request.POST:
        raise Refused("Tick the box to say that you have looked at the flags.")
    review.approve(batch.pk, request.user, version, marks)
    return _done(request, batch_id, "Approved.")


@page(Role.CHECKER, post_only=True)
def send_back(request: Request, batch_id: int) -> HttpResponse:
    batch, comment = find_batch(request, batch_id), posted(request, "reason")
    marks = [
        f"Row {number}: {reason}" for number, reason in sorted(marked_to_leave_out(request, batch).items())
    ]
    review.send_back(batch.pk, request.user, "\n".join([comment, *marks]) if comment else "")
    return _done(request, batch_id, "Sent back to the maker.")


@page(*OPERATORS, post_only=True)
def take_back(request: Request, batch_id: int) -> HttpResponse:
    review.take_back(find_batch(request, batch_id).pk, request.user)
    return _done(request, batch_id, "It is a draft again.")


@page(*OPERATORS, post_only=True)
def cancel(request: Request, batch_id: int) -> HttpResponse:
    proposal = cancelling.cancel(find_batch(request, batch_id).pk, request.user, posted(request, "reason"))
    return _done(request, batch_id, "It is cancelled once a checker agrees." if proposal else "Cancelled.")


@page(*OPERATORS, Role.AUDITOR, post_only=True)
def download_file(request: Request, batch_id: int) -> HttpResponseBase:
    batch = find_batch(request, batch_id)
    return download(*sending.download(batch.pk, request.user, companion="companion" in request.POST))


@page(*OPERATORS, post_only=True)
def mark_sent(request: Request, batch_id: int) -> HttpResponse:
    sending.mark_sent(find_batch(request, batch_id).pk, request.user)
    return _done(request, batch_id, "Marked as sent.")


@page(*OPERATORS, post_only=True)
def simulate_answer(request: Request, batch_id: int) -> HttpResponse:
    returned = simulating.simulate(find_batch(request, batch_id), request.user)
    returned.refresh_from_db()
    if returned.state != ReturnedFile.State.APPLIED:
        return redirect(returned)
    return _done(request, batch_id, f"A simulated answer, which no bank sent. {returned.message}")


@page(*OPERATORS, post_only=True)
def ask_to_confirm(request: Request, batch_id: int) -> HttpResponse:
    confirming.ask_to_confirm(find_batch(request, batch_id).pk, request.user, posted(request, "reason"))
    return _done(request, batch_id, "The rows can go again once a checker agrees.")


@page(Role.MAKER, post_only=True)
def retry(request: Request, batch_id: int) -> HttpResponse:
    draft = retries.retry(find_batch(request, batch_id).pk, request.user, posted(request, "status"))
    message = "The rows are in this new draft. Correct what made them fail, then submit it."
    return _done(request, draft.pk, message)


@page(Role.MAKER, post_only=True)
def put_away(request: Request, batch_id: int) -> HttpResponse:
    retries.put_away(find_batch(request, batch_id).pk, request.user)
    return _done(request, batch_id, "The batch is off your home page.")
