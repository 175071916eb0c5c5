"""The one page that takes any returned file, and what became of each."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Proposal
from bankops.batches.answers import receiving
from bankops.batches.forms.answers import Question, question_form
from bankops.batches.kinds import kinds_for, terms_of
from bankops.batches.models import ReturnedFile
from bankops.batches.pages.common import find_batch
from bankops.encryption import files
from bankops.pages import Request, download, form_data, page, posted, show
from bankops.refusal import Refused

_LATEST_SHOWN = 20


@page()
def upload_page(request: Request, batch_id: int | None = None) -> HttpResponse:
    batch = find_batch(request, batch_id) if batch_id else None
    if request.method == "POST":
        if not (uploads := request.FILES.getlist("files")):
            raise Refused("Choose one or more files from the bank.")
        received = [
            receiving.receive(request.user, each.name or "", each.read(), from_batch=batch)
            for each in uploads
        ]
        return redirect(received[0] if len(received) == 1 else "answers")
    answers = receiving.answers_of(request.user).select_related("stored", "uploaded_by")
    return show(
        request,
        "answers/upload.html",
        "The bank's answers",
        batch=batch,
        latest=answers.prefetch_related("profiles")[:_LATEST_SHOWN],
        can_upload=request.user.has_role(*OPERATORS),
    )


@page()
def answer_page(request: Request, answer_id: int) -> HttpResponse:
    returned = _find(request, answer_id)
    is_asked = returned.state == ReturnedFile.State.HELD and request.user.has_role(*OPERATORS)
    form = question_form(request.user, returned.question, None) if is_asked else None
    return _show_answer(request, returned, form)


@page(*OPERATORS, post_only=True)
def answer_question(request: Request, answer_id: int) -> HttpResponse:
    returned = _find(request, answer_id)
    if returned.state != ReturnedFile.State.HELD:
        raise Refused(f"This file is now “{returned.get_state_display()}”, so nothing was done.")
    form = question_form(request.user, returned.question, form_data(request))
    if not form.is_valid():
        return _show_answer(request, returned, form)
    receiving.answer_question(returned.pk, request.user, form.choices())
    return redirect(returned)


@page(*OPERATORS, post_only=True)
def dismiss(request: Request, answer_id: int) -> HttpResponse:
    receiving.dismiss(_find(request, answer_id).pk, request.user, posted(request, "reason"))
    messages.success(request, "The file is set aside. It stays on record.")
    return redirect("answers")


@page(*OPERATORS, Role.AUDITOR)
def download_answer(request: Request, answer_id: int) -> HttpResponseBase:
    returned = _find(request, answer_id)
    if _may_be_anothers(returned, request.user):
        raise Refused(
            "It came from a folder that several profiles share, and may be another's. "
            "A copy is for someone who has them all."
        )
    if not _may_download(returned, request.user):
        raise Refused("It may hold secret numbers in full. A copy is for those who may see whole numbers.")
    content = files.read(returned.stored)
    with transaction.atomic():
        receiving.log_answer(returned, request.user, "answer-downloaded", "Downloaded it.")
    return download(returned.stored.name, content)


def _may_be_anothers(returned: ReturnedFile, user: User) -> bool:
    candidates = set(returned.profiles.values_list("pk", flat=True))
    return "link" in returned.choices and not candidates <= set(user.profile_ids())


def _may_download(returned: ReturnedFile, user: User) -> bool:
    if not user.has_role(*OPERATORS, Role.AUDITOR):
        return False
    if user.may_reveal or user.pk == returned.uploaded_by_id:
        return True
    terms = (kind.terms(profile, {}) for profile in returned.profiles.all() for kind in kinds_for(profile))
    applied = (terms_of(each.batch) for each in returned.applications.all())
    return not any(each.holds_secrets for each in (*terms, *applied))


def _find(request: Request, answer_id: int) -> ReturnedFile:
    return get_object_or_404(receiving.answers_of(request.user), pk=answer_id)


def _show_answer(request: Request, returned: ReturnedFile, form: Question | None) -> HttpResponse:
    if returned.time_zone:
        timezone.activate(returned.time_zone)  # until the request ends: see time_zones
    applications = returned.applications.filter(batch__profile__in=request.user.profile_ids())
    return show(
        request,
        "answers/answer.html",
        f"Answer {returned.pk}: {returned}",
        returned=returned,
        applications=applications.select_related("batch"),
        proposal=Proposal.objects.filter(payload__answer=returned.pk).first(),
        can_act=request.user.has_role(*OPERATORS),
        can_download=_may_download(returned, request.user),
        form=form,
    )
