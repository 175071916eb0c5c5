"""The parts of a multipart request, held to the same checks as the pages' uploads."""

import pydantic
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from ninja import UploadedFile

from bankops.api import schemas
from bankops.api.errors import ApiError, invalid
from bankops.api.root import parse_json, shape_finding
from bankops.batches import attachments
from bankops.batches.forms.batches import SheetForm
from bankops.batches.kinds import Terms
from bankops.batches.models import Attachment
from bankops.records.findings import Finding, Severity
from bankops.refusal import Refused


def refuse_other_parts(request: HttpRequest, *names: str) -> None:
    """Otherwise an unknown part, or the first of two sheets, would be dropped in silence."""
    sent = [name for name in request.POST for _ in request.POST.getlist(name)]
    sent += [name for name in request.FILES for _ in request.FILES.getlist(name)]
    if len(sent) > len(set(sent)) or not set(sent) <= set(names):
        raise ApiError("invalid-request", f"Send only these parts, and none twice: {', '.join(names)}.")


def new_batch(text: str) -> schemas.NewBatch:
    try:
        return schemas.NewBatch.model_validate(parse_json(text))
    except pydantic.ValidationError as fault:
        raise invalid(map(shape_finding, fault.errors())) from None


def sheet_form(sheet: UploadedFile, password: str) -> SheetForm:
    form = SheetForm({"password": password}, MultiValueDict({"sheet": [sheet]}))
    if not form.is_valid():
        raise invalid(_bad_part(name, str(problems[0])) for name, problems in form.errors.items())
    return form


def attachments_in(archive: UploadedFile, terms: Terms) -> list[Attachment]:
    try:
        return attachments.prepare(terms, attachments.unpack(archive.read()))
    except Refused as refusal:
        raise invalid([_bad_part("archive", str(refusal))]) from None


def _bad_part(name: str, message: str) -> Finding:
    return Finding(Severity.ERROR, f"bad-{name}", message, key=name)
