"""A profile's bank link, and decisions about a batch's delivery."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from bankops.access.models import OPERATORS, Role
from bankops.approvals.editing import ask_second_person, revision_seen
from bankops.audit.trail import record
from bankops.batches.pages.profiles import profiles_of
from bankops.batches.states import batches_of, require
from bankops.link import deciding
from bankops.link.changing import LINKS
from bankops.link.forms import LinkForm
from bankops.link.models import Arrival, Link, Watch
from bankops.link.trying import try_link
from bankops.link.watching import watch_now
from bankops.pages import Request, form_data, page, posted, posted_number, proposed, show
from bankops.refusal import Refused

_MOST_LISTED = 30


def _link(request: Request, profile_id: int) -> Link:
    return Link.of(get_object_or_404(profiles_of(request.user), pk=profile_id))


@page()
def link_page(request: Request, profile_id: int) -> HttpResponse:
    link, user = _link(request, profile_id), request.user
    arrivals = Arrival.objects.filter(link__profile=profile_id, link__profile__in=user.profile_ids())
    return show(
        request,
        "link/link.html",
        f"Bank link {link}",
        link=link,
        facts=LINKS.in_words(link).items(),
        watch=Watch.objects.filter(link__profile=profile_id).first(),
        refused=arrivals.filter(state=Arrival.State.REFUSED)[:_MOST_LISTED],
        arrivals=arrivals.select_related("answer")[:_MOST_LISTED],
        can_edit=user.has_role(Role.ADMINISTRATOR),
        can_operate=user.has_role(*OPERATORS),
    )


@page(Role.ADMINISTRATOR)
def edit_page(request: Request, profile_id: int) -> HttpResponse:
    link = _link(request, profile_id)
    form = LinkForm(link, form_data(request))
    with transaction.atomic():
        if response := ask_second_person(request, LINKS, link, form.values()):
            return response
        transaction.set_rollback(True)  # a refused request leaves no secret behind
    title = f"Change the bank link {link}"
    return show(request, "link/form.html", title, form=form, revision=revision_seen(request, link))


@page(*OPERATORS, Role.ADMINISTRATOR, post_only=True)
def try_connection(request: Request, profile_id: int) -> HttpResponse:
    link = _link(request, profile_id)
    with transaction.atomic():
        record(request.user, "link-tested", f"Tested the bank link {link}.", profile_id=profile_id)
    try:
        messages.success(request, try_link(link))
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(link)


@page(*OPERATORS, Role.ADMINISTRATOR, post_only=True)
def collect_now(request: Request, profile_id: int) -> HttpResponse:
    link = _link(request, profile_id)
    if not link.collects:
        raise Refused("This profile collects no answers.")
    with transaction.atomic():
        watch_now(Link.objects.select_for_update().get(pk=link.pk))
    messages.success(request, "The collection is starting. A new file is taken once it has stopped changing.")
    return redirect(link)


@page(*OPERATORS, post_only=True)
def set_aside(request: Request, profile_id: int) -> HttpResponse:
    link = _link(request, profile_id)
    require(request.user, profile_id, OPERATORS)
    if not (reason := posted(request, "reason")):
        raise Refused("Say why the file is set aside.")
    with transaction.atomic():
        refused = Arrival.objects.filter(link__profile=profile_id, state=Arrival.State.REFUSED)
        arrival = get_object_or_404(refused, pk=posted_number(request, "arrival"))
        refused.filter(pk=arrival.pk).update(state=Arrival.State.DISMISSED)
        record(request.user, "answer-dismissed", f"Set {arrival} aside: {reason}", profile_id=profile_id)
    return redirect(link)


@page(*OPERATORS, post_only=True)
def by_hand(request: Request, batch_id: int) -> HttpResponse:
    batch = get_object_or_404(batches_of(request.user), pk=batch_id)
    deciding.send_by_hand(batch.pk, request.user)
    return redirect(batch)


@page(*OPERATORS, post_only=True)
def arrived(request: Request, batch_id: int) -> HttpResponse:
    batch = get_object_or_404(batches_of(request.user), pk=batch_id)
    deciding.say_arrived(batch.pk, request.user, posted(request, "reason"))
    return redirect(batch)


@page(*OPERATORS, post_only=True)
def send_again(request: Request, batch_id: int) -> HttpResponse:
    batch = get_object_or_404(batches_of(request.user), pk=batch_id)
    return proposed(request, deciding.ask_to_send_again(batch.pk, request.user, posted(request, "reason")))


urlpatterns = [
    path("profiles/<int:profile_id>/link/", link_page, name="link"),
    path("profiles/<int:profile_id>/link/edit/", edit_page, name="link-edit"),
    path("profiles/<int:profile_id>/link/test/", try_connection, name="link-test"),
    path("profiles/<int:profile_id>/link/collect/", collect_now, name="link-collect"),
    path("profiles/<int:profile_id>/link/set-aside/", set_aside, name="link-set-aside"),
    path("batches/<int:batch_id>/link/by-hand/", by_hand, name="link-by-hand"),
    path("batches/<int:batch_id>/link/arrived/", arrived, name="link-arrived"),
    path("batches/<int:batch_id>/link/send-again/", send_again, name="link-send-again"),
]
