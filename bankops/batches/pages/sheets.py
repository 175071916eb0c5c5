"""A draft's sheet: uploading it, saying how it is read, and getting it back with its faults marked."""

from pathlib import PurePath

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from bankops.access.models import Role
from bankops.batches import drafting, finding_store
from bankops.batches.forms.batches import SheetForm
from bankops.batches.forms.reading import ReadingForms
from bankops.batches.importing import profile_sheet_options
from bankops.batches.kinds import terms_of
from bankops.batches.pages.common import find_batch, find_draft, show_batch
from bankops.batches.states import log
from bankops.encryption import files
from bankops.pages import Request, download, form_data, page, posted_number
from bankops.refusal import Refused
from bankops.sheets.marking import marked_sheet


@page(Role.MAKER)
def upload_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    form = SheetForm(form_data(request), request.FILES or None)
    if form.is_valid() and (sheet := form.store()):
        drafting.replace_sheet(batch.pk, request.user, posted_number(request, "version"), sheet)
        return redirect(batch)
    return show_batch(request, batch, "batches/sheet.html", f"Upload a sheet for batch {batch.pk}", form=form)


@page(Role.MAKER)
def reading_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    reading = batch.upload_reading if batch.upload else batch.sheet_reading
    if not (reading.get("worksheets") or reading.get("columns")):
        raise Refused("No sheet has been read for this batch.")
    forms = ReadingForms(batch, reading, form_data(request))
    if (choices := forms.choices()) is not None:
        drafting.choose_reading(batch.pk, request.user, posted_number(request, "version"), choices)
        return redirect(batch)
    title = f"How to read {batch.upload or batch.sheet}"
    return show_batch(request, batch, "batches/reading.html", title, forms=forms, reading=reading)


@page(Role.MAKER, post_only=True)
def discard_upload(request: Request, batch_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    drafting.discard_upload(batch.pk, request.user)
    messages.success(request, "The upload is discarded. The rows are as they were.")
    return redirect(batch)


@page(Role.MAKER)
def marked_workbook(request: Request, batch_id: int) -> HttpResponseBase:
    batch = find_draft(request, batch_id)
    if batch.sheet is None:
        raise Refused("This batch has no sheet.")
    if terms_of(batch).holds_secrets and batch.created_by != request.user:
        raise Refused(
            "The sheet holds secret numbers in full, so only the person who started the batch gets it back."
        )
    if batch.sheet_reading.get("is_edited"):  # the findings would no longer be the sheet's own
        raise Refused(
            "Rows have been edited here since, and the sheet does not have those changes. Go on editing."
        )
    encoding = profile_sheet_options(batch.profile, batch.sheet_choices).encoding
    content = marked_sheet(files.read(batch.sheet), finding_store.load(batch), encoding)
    with transaction.atomic():
        log(batch, request.user, "sheet-downloaded", f"Downloaded {batch.sheet} with its faults marked.")
    return download(f"{PurePath(batch.sheet.name).stem} (marked).xlsx", content)
