"""The operations on batches. Each goes through the service that its page uses. None approves."""

import hashlib
from typing import Annotated

from django.db import transaction
from django.http import HttpResponse
from ninja import File, Form, Header, Query, Router, Status, UploadedFile
from pydantic import Field

from bankops.api import acting, incoming, outgoing, schemas, uploads
from bankops.api.errors import ApiError
from bankops.api.root import FAILURES, MOST_FINDINGS, Call, api
from bankops.batches import attachments, cancelling, drafting, review
from bankops.batches.kinds import Terms, terms_of
from bankops.records.findings import Severity
from bankops.records.masking import mask_secrets
from bankops.refusal import Refused

_KEY = {
    "alias": "Idempotency-Key",
    "pattern": r"^[ -~]{1,200}$",
    "description": "Your own name for this request. Sending it again does nothing more.",
}
Key = Annotated[str, Header(**_KEY)]
OptionalKey = Annotated[str | None, Header(**_KEY)]
BatchPart = Annotated[str, Field(description="JSON, as for a batch of rows but with no `rows`.")]
_CREATED = {201: schemas.Batch, **FAILURES}
_BATCH = {200: schemas.Batch, **FAILURES}
_FINDINGS = {200: schemas.FindingPage, **FAILURES}
_OUTCOMES = {200: schemas.OutcomePage, **FAILURES}
router = Router(tags=["Batches"])


@router.post("", response=_CREATED, operation_id="create_batch")
def create_batch(
    request: Call, response: HttpResponse, body: schemas.NewBatchOfRows, key: Key
) -> Status[schemas.Batch]:
    """Make a draft from rows. Faulty values do not stop that: read its `error_count`, then its findings."""

    def create() -> int:
        terms = incoming.terms_for(request.auth, body.profile, body.kind, body.settings)
        settings, rows = incoming.settings_of(terms), incoming.rows_of(terms.table, body.rows)
        user, title = request.auth.user, _title(body, terms)
        return drafting.draft_rows(user, terms.profile, terms.kind, title, settings, rows, "the API").pk

    return Status(201, acting.act_once(request, response, create, "Created", key, body.as_given()))


@router.post("/from-sheet", response=_CREATED, operation_id="create_batch_from_sheet")
def create_batch_from_sheet(
    request: Call,
    response: HttpResponse,
    key: Key,
    sheet: File[UploadedFile],
    batch: Form[BatchPart],
    password: Form[str] = "",
) -> Status[schemas.Batch]:
    """Make a draft from a workbook or CSV file. It is `busy` until the sheet has been read."""
    uploads.refuse_other_parts(request, "sheet", "batch", "password")
    body, form = uploads.new_batch(batch), uploads.sheet_form(sheet, password)

    def create() -> int:
        terms = incoming.terms_for(request.auth, body.profile, body.kind, body.settings)
        user, title, settings = request.auth.user, _title(body, terms), incoming.settings_of(terms)
        return drafting.create_batch(user, terms.profile, terms.kind, title, settings, form.store()).pk

    asked = body.as_given() | {"sheet": hashlib.sha256(form.content).hexdigest()}
    return Status(201, acting.act_once(request, response, create, "Created", key, asked))


@router.get("/{int:batch_id}", response=_BATCH, operation_id="get_batch")
def get_batch(request: Call, batch_id: int) -> schemas.Batch:
    """Its state, counts and totals."""
    return outgoing.batch_of(acting.find_batch(request, batch_id))


@router.post("/{int:batch_id}/attachments", response=_BATCH, operation_id="attach_files")
def attach_files(
    request: Call, batch_id: int, archive: File[UploadedFile], version: Form[schemas.Version]
) -> schemas.Batch:
    """Attach a zip of the files that a draft's rows name. Each replaces an earlier one of its name."""
    uploads.refuse_other_parts(request, "archive", "version")
    batch = acting.find_batch(request, batch_id)
    with acting.auditing_refusals(request):
        acting.require_draft(batch, version)
        acting.require_checked(batch)
        terms = terms_of(batch)
        if not attachments.takes_attachments(terms):
            raise Refused("This batch takes no attachments.")
        prepared = uploads.attachments_in(archive, terms)  # slow, so not under the lock
        with transaction.atomic():
            acting.lock_draft(request, batch_id, version)
            drafting.attach(batch_id, request.auth.user, prepared)
            acting.log_use(request, batch, "Attached files to")
    return outgoing.batch_of(acting.find_batch(request, batch_id))


@router.get("/{int:batch_id}/findings", response=_FINDINGS, operation_id="list_findings")
def list_findings(
    request: Call, batch_id: int, paging: Query[schemas.Paging], severity: Severity | None = None
) -> schemas.FindingPage:
    """What the checks found, once the batch is no longer `busy`."""
    batch = acting.find_batch(request, batch_id)
    acting.require_checked(batch)
    found, next_after = outgoing.findings_of(batch, paging, severity)
    return schemas.FindingPage(findings=list(map(schemas.Finding.of, found)), next=next_after)


@router.post("/{int:batch_id}/submit", response=_BATCH, operation_id="submit_batch")
def submit_batch(
    request: Call, response: HttpResponse, batch_id: int, body: schemas.Submission, key: OptionalKey = None
) -> schemas.Batch:
    """Hand a draft to the checkers, with the token's person as a maker."""

    def submit() -> int:
        batch = acting.lock_draft(request, batch_id, body.version)
        acting.require_checked(batch)
        errors, _ = outgoing.findings_of(batch, schemas.Paging(after=0, limit=MOST_FINDINGS), Severity.ERROR)
        if errors:
            message = "The batch has errors. Correct it on its page, or cancel it and send it corrected."
            raise ApiError("batch-has-errors", message, errors)
        review.submit(batch_id, request.auth.user, body.version)
        return batch_id

    acting.find_batch(request, batch_id)
    try:
        return acting.act_once(request, response, submit, "Submitted", key, body.as_given())
    except Refused:  # what was sound when it was checked may not be now, and the findings must say so
        drafting.renew_findings(batch_id, request.auth.user)
        raise


@router.post("/{int:batch_id}/cancel", response=_BATCH, operation_id="cancel_batch")
def cancel_batch(
    request: Call, response: HttpResponse, batch_id: int, body: schemas.Cancellation, key: OptionalKey = None
) -> schemas.Batch:
    """Cancel a draft. Once it is submitted, that is for a person to do."""

    def cancel() -> int:
        acting.lock_draft(request, batch_id, body.version)
        cancelling.cancel(batch_id, request.auth.user, mask_secrets(body.reason))
        return batch_id

    return acting.act_once(request, response, cancel, "Cancelled", key, body.as_given())


@router.get("/{int:batch_id}/outcomes", response=_OUTCOMES, operation_id="list_outcomes")
def list_outcomes(request: Call, batch_id: int, paging: Query[schemas.Paging]) -> schemas.OutcomePage:
    """Every row in order, with what the bank has said of it so far."""
    return outgoing.outcomes_of(acting.find_batch(request, batch_id), paging)


def _title(body: schemas.NewBatch, terms: Terms) -> str:
    return mask_secrets(body.title.strip()) or f"{terms.kind.title} of {terms.profile.today():%d %b %Y}"


api.add_router("/batches", router)
