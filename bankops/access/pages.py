from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse

from bankops.access import people, second_factor
from bankops.access.first_setup import administrators, is_set_up, setup_code
from bankops.access.forms import FirstAdministratorForm, OpeningForm, PersonForm
from bankops.access.models import OVERSEERS, Role, SecondFactor, User
from bankops.access.sessions import VERIFIED
from bankops.approvals.master_data import one
from bankops.pages import Request, asked, form_data, open_to_all, page, posted_number, proposed, show

_OFFERED = "offered secret"


@open_to_all
def setup_page(request: HttpRequest) -> HttpResponse:
    if is_set_up():
        return redirect("home")
    form = FirstAdministratorForm(form_data(request), initial={"code": asked(request, "code")})
    if not form.is_valid():
        return show(request, "access/setup.html", "Set up bankops", form=form, first=administrators().first())
    people.make_first_administrator(form.save(commit=False))
    if not is_set_up():
        return redirect(f"{reverse('setup')}?code={setup_code()}")
    messages.success(request, "Both administrators are made. Log in as either to go on.")
    return redirect("admin:login")


@open_to_all
def opening_page(request: HttpRequest) -> HttpResponse:
    form = OpeningForm(form_data(request))
    if not form.is_valid():
        return show(request, "access/opening.html", "Choose your password", form=form)
    people.open_login(form.cleaned_data["person"], form.cleaned_data["password"])
    messages.success(request, "Your password is set. Log in with it.")
    return redirect("admin:login")


@page()
def second_factor_page(request: Request) -> HttpResponse:
    user, code = request.user, request.POST.get("code", "")
    factor = SecondFactor.objects.filter(user=user).first()
    if factor is None:
        return _enrolment(request, code)
    if request.session.get(VERIFIED) or not code:
        return show(
            request,
            "access/second_factor.html",
            "Second factor",
            factor=factor,
            is_verified=request.session.get(VERIFIED),
        )
    second_factor.verify(user, code)
    request.session.cycle_key()
    request.session[VERIFIED] = True
    return redirect("home")


def _enrolment(request: Request, code: str) -> HttpResponse:
    if _OFFERED not in request.session:
        request.session[_OFFERED] = second_factor.new_secret()
    if code:
        recovery = second_factor.enrol(request.user, request.session[_OFFERED], code)
        del request.session[_OFFERED]
        request.session[VERIFIED] = True
        return show(request, "access/second_factor.html", "Second factor", recovery=recovery)
    secret, picture = second_factor.shown(request.user, request.session[_OFFERED])
    is_required = settings.REQUIRE_SECOND_FACTOR
    return show(
        request,
        "access/second_factor.html",
        "Second factor",
        secret=secret,
        picture=picture,
        is_required=is_required,
    )


@page(Role.ADMINISTRATOR)
def new_page(request: Request) -> HttpResponse:
    return _edit(request, User(), "New person")


@page(*OVERSEERS)
def person_page(request: Request, person_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=person_id)
    facts, can_edit = people.PEOPLE.in_words(person).items(), request.user.has_role(Role.ADMINISTRATOR)
    return show(request, "access/person.html", str(person), person=person, facts=facts, can_edit=can_edit)


@page(Role.ADMINISTRATOR)
def edit_page(request: Request, person_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=person_id)
    return _edit(request, person, f"Edit {person}")


def _edit(request: Request, person: User, title: str) -> HttpResponse:
    form = PersonForm(form_data(request), instance=person)
    revision = posted_number(request, "revision") if request.POST else person.revision
    if not form.is_valid():
        return show(request, "listed/form.html", title, form=form, revision=revision)
    return proposed(request, people.PEOPLE.request(request.user, one(person, revision, form.cleaned_data)))


urlpatterns = [
    path("setup/", setup_page, name="setup"),
    path("welcome/", opening_page, name="opening"),
    path("second-factor/", second_factor_page, name="second-factor"),
    path("people/new/", new_page, name="person-new"),
    path("people/<int:person_id>/", person_page, name="person"),
    path("people/<int:person_id>/edit/", edit_page, name="person-edit"),
]
