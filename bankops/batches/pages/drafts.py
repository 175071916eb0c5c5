"""Starting a batch, and a draft's settings and sheet."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from bankops.access.models import Role
from bankops.batches import drafting
from bankops.batches.attachments import takes_attachments
from bankops.batches.forms.batches import SettingsForm, SheetForm
from bankops.batches.forms.reading import ColumnsForm, DefaultsForm, OptionsForm
from bankops.batches.importing import profile_sheet_options
from bankops.batches.kinds import Terms, kinds_for, terms_of
from bankops.batches.mappings import recall
from bankops.batches.models import BankProfile
from bankops.batches.pages.attached import ZipForm
from bankops.batches.pages.common import find_batch, find_draft, show_batch
from bankops.batches.states import log
from bankops.encryption import files
from bankops.pages import Request, download, form_data, page, posted_number, show
from bankops.records.findings import Finding, Severity
from bankops.refusal import Refused
from bankops.sheets.marking import marked_sheet
from bankops.sheets.template import template


@page(Role.MAKER)
def choose_profile(request: Request) -> HttpResponse:
    profiles = BankProfile.objects.filter(pk__in=request.user.profile_ids(), is_active=True)
    return show(
        request,
        "batches/choose_profile.html",
        "New batch",
        profiles=[(each, kinds_for(each)) for each in profiles],
    )


@page(Role.MAKER)
def new_page(request: Request, profile_id: int, kind: str) -> HttpResponseBase:
    profile = get_object_or_404(BankProfile.objects.filter(pk__in=request.user.profile_ids()), pk=profile_id)
    if (batch_kind := next((each for each in kinds_for(profile) if each.key == kind), None)) is None:
        raise Http404
    form = SettingsForm(
        profile, batch_kind, form_data(request), initial=drafting.starting_settings(profile, batch_kind)
    )
    is_typed = "typed" in request.POST
    sheet_form = SheetForm(
        form_data(request), None if is_typed else request.FILES or None, required=not is_typed
    )
    zip_form = ZipForm(request, required=False) if takes_attachments(batch_kind.terms(profile, {})) else None
    if "template" in request.POST:
        return _template(batch_kind.terms(profile, form.texts()))
    if (
        form.is_bound
        and (settings := form.checked_settings()) is not None
        and sheet_form.is_valid()
        and (zip_form is None or zip_form.is_valid())
    ):
        sheet = sheet_form.store()
        title = form.cleaned_data["title"] or (
            sheet.name[:200] if sheet else f"{batch_kind.title} of {profile.today():%d %b %Y}"
        )
        batch = drafting.create_batch(
            request.user, profile, batch_kind, title, settings, sheet, form.cleaned_data["token"]
        )
        if zip_form:
            zip_form.attach_to(request, batch)
        return redirect("row-add" if is_typed else "batch", batch.pk)
    return show(
        request,
        "batches/new.html",
        f"New batch: {batch_kind.title.lower()} for {profile}",
        form=form,
        sheet_form=sheet_form,
        zip_form=zip_form,
        kind=batch_kind,
        sheet_is_lost=bool(request.FILES),
    )


@page(Role.MAKER)
def settings_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    form = SettingsForm(
        batch.profile,
        terms_of(batch).kind,
        form_data(request),
        initial={"title": batch.title, **batch.settings},
    )
    if form.is_bound and (settings := form.checked_settings()) is not None:
        title = form.cleaned_data["title"] or batch.title
        drafting.change_settings(batch.pk, request.user, posted_number(request, "version"), title, settings)
        return redirect(batch)
    return show_batch(request, batch, "batches/settings.html", f"Settings of batch {batch.pk}", form=form)


@page(Role.MAKER)
def sheet_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    form = SheetForm(form_data(request), request.FILES or None)
    if form.is_valid() and (sheet := form.store()):
        drafting.replace_sheet(batch.pk, request.user, posted_number(request, "version"), sheet)
        return redirect(batch)
    return show_batch(request, batch, "batches/sheet.html", f"Upload a sheet for batch {batch.pk}", form=form)


@page(Role.MAKER)
def reading_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    reading, table = batch.upload_reading if batch.upload else batch.sheet_reading, terms_of(batch).table
    if not (reading.get("worksheets") or reading.get("columns")):
        raise Refused("No sheet has been read for this batch.")
    listed = [] if reading["question"] == "worksheet" else reading["columns"]
    usual = recall(batch.profile, f"{batch.kind} defaults", (column["heading"] for column in listed))
    initial = {**batch.profile.options, "worksheet": reading["worksheet"], **batch.sheet_choices}
    options = OptionsForm(reading["worksheets"], form_data(request), initial=initial)
    defaults = DefaultsForm(
        table, form_data(request), initial=dict(batch.sheet_choices.get("defaults", usual))
    )
    columns = ColumnsForm(
        table,
        listed,
        form_data(request),
        defaulted={*defaults.texts(), *terms_of(batch).filled_from(list(map(str, request.POST.values())))}
        if request.POST
        else (),
    )
    if options.is_valid():
        choices: dict[str, object] = {**options.texts()}
        is_same_worksheet = choices.get("worksheet", reading["worksheet"]) == reading["worksheet"]
        if not is_same_worksheet or columns.is_valid():
            was_chosen = reading["question"] or usual or "columns" in batch.sheet_choices
            if (
                is_same_worksheet
                and listed
                and (was_chosen or defaults.texts() or columns.differs_from_headings())
            ):
                choices |= {"columns": columns.mapping(), "defaults": defaults.texts()}
            drafting.choose_reading(batch.pk, request.user, posted_number(request, "version"), choices)
            return redirect(batch)
    title = f"How to read {batch.upload or batch.sheet}"
    return show_batch(
        request,
        batch,
        "batches/reading.html",
        title,
        options=options,
        columns=columns,
        defaults=defaults,
        reading=reading,
    )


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
    findings = [
        Finding(
            Severity(each.severity),
            each.code,
            each.message,
            each.row,
            each.column or None,
            each.key,
            each.cell,
            each.worksheet,
            each.value,
        )
        for each in batch.findings.all()
    ]
    content = marked_sheet(
        files.read(batch.sheet), findings, profile_sheet_options(batch.profile, batch.sheet_choices).encoding
    )
    with transaction.atomic():
        log(batch, request.user, "sheet-downloaded", f"Downloaded {batch.sheet} with its faults marked.")
    return download(f"{batch.sheet.name.rpartition('.')[0] or batch.sheet.name} (marked).xlsx", content)


@page(Role.MAKER)
def batch_template(request: Request, batch_id: int) -> HttpResponseBase:
    return _template(terms_of(find_batch(request, batch_id)))


def _template(terms: Terms) -> HttpResponseBase:
    return download(f"{terms.profile} - {terms.table.title}.xlsx", template(terms.table))
