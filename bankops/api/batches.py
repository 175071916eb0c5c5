"""The operations on batches. Each goes through the service that its page uses. None approves."""

import hashlib
from collections.abc import Callable
from typing import Annotated

import pydantic
from django.db import transaction
from django.http import HttpResponse
from django.utils.datastructures import MultiValueDict
from ninja import File, Form, Header, Query, Router, Status, UploadedFile

from bankops.api import incoming, outgoing, schemas
from bankops.api.errors import ApiError, invalid, not_found
from bankops.api.idempotency import earlier_or_new
from bankops.api.root import FAILURES, MOST_FINDINGS, Call, api, parse_json, shape_finding
from bankops.audit.trail import record
from bankops.batches import cancelling, drafting, review
from bankops.batches.forms.batches import SheetForm
from bankops.batches.kinds import Terms
from bankops.batches.models import Batch, State
from bankops.batches.states import log
from bankops.records.findings import Finding, Severity
from bankops.records.rows import mask_secrets
from bankops.refusal import Refused

_KEY = {
    "alias": "Idempotency-Key",
    "pattern": r"^[ -~]{1,200}$",
    "description": "Your own name for this request. Sending it again does nothing more.",
}
Key = Annotated[str, Header(**_KEY)]
OptionalKey = Annotated[str | None, Header(**_KEY)]
_CREATED, _SHOWN = {201: schemas.Batch, **FAILURES}, {200: schemas.Batch, **FAILURES}
router = Router(tags=["Batches"])


@router.post("", response=_CREATED, operation_id="create_batch")
def create_batch(
    request: Call, response: HttpResponse, body: schemas.NewBatchOfRows, key: Key
) -> Status[schemas.Batch]:
    """Make a draft from rows. Faulty values do not stop that: read its `errors`, and then its findings."""

    def create() -> int:
        terms = incoming.terms_for(request.auth, body.profile, body.kind, body.settings)
        settings, rows = incoming.settings_of(terms), incoming.rows_of(terms.table, body.rows)
        user, title = request.auth.user, _title(body, terms)
        return drafting.draft_rows(user, terms.profile, terms.kind, title, settings, rows, "the API").pk

    return Status(201, _once(request, response, key, dict(body), create, "Created"))


@router.post("/from-sheet", response=_CREATED, operation_id="create_batch_from_sheet")
def create_batch_from_sheet(
    request: Call,
    response: HttpResponse,
    key: Key,
    sheet: File[UploadedFile],
    batch: Form[
        Annotated[str, pydantic.Field(description="JSON, as for a batch of rows but with no `rows`.")]
    ],
    password: Form[str] = "",
) -> Status[schemas.Batch]:
    """Make a draft from a workbook or CSV file. It is `busy` until the sheet has been read."""
    parts = [name for given in (request.POST, request.FILES) for name, each in given.lists() for _ in each]
    if sorted(parts) not in (["batch", "sheet"], ["batch", "password", "sheet"]):
        raise ApiError("invalid-request", "Send one sheet, one batch and perhaps a password, and no more.")
    try:
        body = schemas.NewBatch.model_validate(parse_json(batch))
    except pydantic.ValidationError as fault:
        raise invalid(map(shape_finding, fault.errors())) from None
    form = SheetForm({"password": password}, MultiValueDict({"sheet": [sheet]}))
    if not form.is_valid():
        raise invalid(
            Finding(Severity.ERROR, f"bad-{name}", str(told[0]), key=name)
            for name, told in form.errors.items()
        )

    def create() -> int:
        terms = incoming.terms_for(request.auth, body.profile, body.kind, body.settings)
        user, title, settings = request.auth.user, _title(body, terms), incoming.settings_of(terms)
        return drafting.create_batch(user, terms.profile, terms.kind, title, settings, form.store()).pk

    asked = dict(body) | {"sheet": hashlib.sha256(form.content).hexdigest()}
    return Status(201, _once(request, response, key, asked, create, "Created"))


@router.get("/{int:batch_id}", response=_SHOWN, operation_id="get_batch")
def get_batch(request: Call, batch_id: int) -> schemas.Batch:
    """Its state, counts and totals."""
    return outgoing.batch_of(_find(request, batch_id))


@router.get(
    "/{int:batch_id}/findings", response={200: schemas.Findings, **FAILURES}, operation_id="list_findings"
)
def list_findings(
    request: Call, batch_id: int, paging: Query[schemas.Paging], severity: Severity | None = None
) -> schemas.Findings:
    """What the checks found, once the batch is no longer `busy`."""
    batch = _find(request, batch_id)
    _require_checked(batch)
    found, count = outgoing.findings_of(batch, paging, severity)
    end = paging.after + len(found)
    return schemas.Findings(findings=list(map(schemas.Finding.of, found)), next=end if end < count else None)


@router.post("/{int:batch_id}/submit", response=_SHOWN, operation_id="submit_batch")
def submit_batch(
    request: Call, response: HttpResponse, batch_id: int, body: schemas.Seen, key: OptionalKey = None
) -> schemas.Batch:
    """Hand a draft to the checkers, with the token's person as a maker."""

    def submit() -> int:
        batch = _draft(request, batch_id, body.version)
        _require_checked(batch)
        found, count = outgoing.findings_of(
            batch, schemas.Paging(after=0, limit=MOST_FINDINGS), Severity.ERROR
        )
        if count:
            raise ApiError(
                "batch-has-errors", "The batch has errors. Cancel it, and send it corrected.", found
            )
        review.submit(batch_id, request.auth.user, body.version)
        return batch_id

    _find(request, batch_id)
    try:
        return _once(request, response, key, dict(body), submit, "Submitted")
    except Refused:  # what was sound when it was checked may not be now, and the findings must say so
        drafting.renew_findings(batch_id, request.auth.user)
        raise


@router.post("/{int:batch_id}/cancel", response=_SHOWN, operation_id="cancel_batch")
def cancel_batch(
    request: Call, response: HttpResponse, batch_id: int, body: schemas.Cancellation, key: OptionalKey = None
) -> schemas.Batch:
    """Cancel a draft. Once it is submitted, that is for a person to do."""

    def cancel() -> int:
        _draft(request, batch_id, body.version)
        cancelling.cancel(batch_id, request.auth.user, mask_secrets(body.reason))
        return batch_id

    return _once(request, response, key, dict(body), cancel, "Cancelled")


@router.get(
    "/{int:batch_id}/outcomes", response={200: schemas.Outcomes, **FAILURES}, operation_id="list_outcomes"
)
def list_outcomes(request: Call, batch_id: int, paging: Query[schemas.Paging]) -> schemas.Outcomes:
    """Every row in order, with what the bank has said of it so far."""
    return outgoing.outcomes_of(_find(request, batch_id), paging)


def _once(
    request: Call, response: HttpResponse, key: str | None, asked: object, act: Callable[[], int], verb: str
) -> schemas.Batch:
    token = request.auth

    @transaction.atomic
    def audited() -> int:
        batch = Batch.objects.get(pk=act())
        log(batch, token.user, "token-used", f"{verb} it through {token}.")
        return batch.pk

    try:
        batch_id, is_repeat = (
            earlier_or_new(token, key, [request.path, asked], audited) if key else (audited(), False)
        )
    except (ApiError, Refused) as refusal:
        with transaction.atomic():  # every auditor sees this entry, so it says no more than the code
            code = refusal.code if isinstance(refusal, ApiError) else "refused"
            record(token.user, "refused", f"Was refused at {request.path} through {token}: {code}.")
        raise
    if is_repeat:
        response["Idempotent-Replayed"] = "true"
    return outgoing.batch_of(_find(request, batch_id))


def _find(request: Call, batch_id: int) -> Batch:
    # One query: the batch and its job must be of the same moment, or a stale tally would pass as checked.
    batches = Batch.objects.filter(profile__in=request.auth.usable_profiles()).select_related(
        "job", "profile"
    )
    if (batch := batches.filter(pk=batch_id).first()) is None:
        raise not_found("batch")
    return batch


def _draft(request: Call, batch_id: int, version: int) -> Batch:
    """Under its lock, so that it is still a draft when the service takes over."""
    batch = Batch.objects.select_for_update().get(pk=_find(request, batch_id).pk)
    if batch.state != State.DRAFT:
        raise ApiError("wrong-state", f"This is for a draft, and the batch is now {batch.state}.")
    if batch.version != version:
        raise ApiError("stale-version", "The batch has changed since you read it. Read it again first.")
    return batch


def _require_checked(batch: Batch) -> None:
    if batch.state == State.DRAFT and (job := batch.unfinished_job):
        if job.is_under_way:
            raise ApiError("still-checking", "The batch is still being checked.", retry_after=2)
        raise ApiError("refused", f"The batch could not be checked. {job.problem}")


def _title(body: schemas.NewBatch, terms: Terms) -> str:
    return mask_secrets(body.title.strip()) or f"{terms.kind.title} of {terms.profile.today():%d %b %Y}"


api.add_router("/batches", router)
