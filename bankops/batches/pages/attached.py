"""Uploading a batch's attachments, and looking at them."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from bankops.access.models import OPERATORS, Role
from bankops.batches import attachments, drafting
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.models import Batch
from bankops.batches.pages.common import find_batch, find_draft, show_batch
from bankops.batches.states import log
from bankops.encryption import files
from bankops.forms import PlainForm
from bankops.pages import Request, download, form_data, page
from bankops.records.references import new_reference
from bankops.records.wording import count_of
from bankops.refusal import Refused


class ZipForm(PlainForm):
    archive = forms.FileField(
        label="Zip of attachments", help_text="With each file under the name that its row gives."
    )

    def __init__(self, request: Request, *, required: bool = True) -> None:
        super().__init__(form_data(request), request.FILES or None)
        self.fields["archive"].required = required

    def clean_archive(self) -> dict[str, bytes]:
        try:
            return attachments.unpack(upload.read()) if (upload := self.cleaned_data["archive"]) else {}
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def attach_to(self, request: Request, batch: Batch) -> None:
        if contents := self.cleaned_data["archive"]:
            drafting.attach(batch.pk, request.user, attachments.prepare(terms_of(batch), contents))
            messages.success(request, f"Attached {count_of(len(contents), 'file')}.")


@page(Role.MAKER)
def zip_page(request: Request, batch_id: int) -> HttpResponse:
    batch, form = find_draft(request, batch_id), ZipForm(request)
    if not attachments.takes_attachments(terms_of(batch)):
        raise Refused("This batch takes no attachments.")
    if form.is_valid():
        form.attach_to(request, batch)
        return redirect(batch)
    return show_batch(request, batch, "batches/zip.html", f"Attachments of batch {batch.pk}", form=form)


def with_uploads(request: Request, terms: Terms) -> QueryDict | None:
    """A row's form data, once its files are attached: they then outlast a fault elsewhere in the form."""
    if request.method != "POST":
        return None
    data, contents = request.POST.copy(), {}
    for key in terms.kind.attachment_keys:
        if (upload := request.FILES.get(f"{key}_file")) and "as_you_go" not in data:
            content = upload.read()
            # Scanners call every file the same, so the name is ours.
            data[key] = f"{new_reference(12)}.{attachments.ending_by_content(content) or 'unknown'}"
            contents[str(data[key])] = content
            data.pop(f"{key}_remove", None)
    if contents and terms.batch_id:
        drafting.attach(terms.batch_id, request.user, attachments.prepare(terms, contents))
    return data


@page(*OPERATORS, Role.AUDITOR)
def attachment(request: Request, batch_id: int, attachment_id: int) -> HttpResponseBase:
    batch = find_batch(request, batch_id)
    stored = get_object_or_404(batch.attachments, pk=attachment_id).stored
    content = files.read(stored)
    if terms_of(batch).holds_secrets:  # the paper shows the whole number
        with transaction.atomic():
            log(batch, request.user, "attachment-opened", f"Opened {stored}.")
    if "preview" not in request.GET:
        return download(stored.name, content)
    if (image := attachments.preview(content)) is None:
        raise Http404
    return HttpResponse(image, content_type="image/jpeg")
