from django.contrib import messages
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from bankops.access import people
from bankops.access.first_setup import is_set_up
from bankops.access.forms import FirstAdministratorForm, PersonForm
from bankops.access.models import OVERSEERS, Role, User
from bankops.pages import Request, asked, form_data, page, posted_number, show
from bankops.refusal import Refused


def setup_page(request: HttpRequest) -> HttpResponse:
    if is_set_up():
        return redirect("home")
    form = FirstAdministratorForm(form_data(request), initial={"code": asked(request, "code")})
    if not form.is_valid():
        return show(request, "access/setup.html", "Set up bankops", form=form)
    user = form.save(commit=False)
    try:
        people.make_first_administrator(user)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        login(request, user)
    return redirect("home")


@page(Role.ADMINISTRATOR)
def new_page(request: Request) -> HttpResponse:
    return _edit(request, User(), "New person")


@page(*OVERSEERS)
def person_page(request: Request, person_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=person_id)
    can_edit = request.user.has_role(Role.ADMINISTRATOR)
    return show(
        request,
        "access/person.html",
        str(person),
        person=person,
        facts=people.in_words(person).items(),
        can_edit=can_edit,
    )


@page(Role.ADMINISTRATOR)
def edit_page(request: Request, person_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=person_id)
    return _edit(request, person, f"Edit {person}")


def _edit(request: Request, person: User, title: str) -> HttpResponse:
    form = PersonForm(form_data(request), instance=person)
    revision = posted_number(request, "revision") if request.POST else person.revision
    if not form.is_valid():
        return show(request, "access/form.html", title, form=form, revision=revision)
    saved = people.save_person(request.user, person.pk, revision, form.values())
    messages.success(request, f"Saved {saved}.")
    return redirect(saved if person.pk else "home")


urlpatterns = [
    path("setup/", setup_page, name="setup"),
    path("people/new/", new_page, name="person-new"),
    path("people/<int:person_id>/", person_page, name="person"),
    path("people/<int:person_id>/edit/", edit_page, name="person-edit"),
]
