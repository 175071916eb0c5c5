"""What every page has in common: who may open it, and how a refusal is shown."""

import io
import logging
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from django.apps import apps
from django.contrib import admin, messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db import OperationalError, transaction
from django.http import FileResponse, HttpRequest, HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.http import url_has_allowed_host_and_scheme

from bankops.access.models import Role, User
from bankops.audit.trail import record
from bankops.records.masking import mask_secrets
from bankops.refusal import Refused

P = ParamSpec("P")
_logger = logging.getLogger(__name__)


class Request(HttpRequest):
    user: User


View = Callable[Concatenate[Request, P], HttpResponseBase]


def page(*roles: Role, post_only: bool = False) -> Callable[[View[P]], Callable[..., HttpResponseBase]]:
    """For people who are logged in and, if roles are named, have one of them."""

    def decorate(view: View[P]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def guarded(request: Request, /, *args: P.args, **kwargs: P.kwargs) -> HttpResponseBase:
            if not request.user.is_active:
                return redirect_to_login(
                    request.get_full_path() if request.method == "GET" else page_before(request)
                )
            if roles and not request.user.has_role(*roles):
                _note_refusal(request, "It is for another role.")
                raise PermissionDenied(f"This is for {' or '.join(role.with_article for role in roles)}.")
            if post_only and request.method != "POST":
                return redirect("home")
            try:
                response = view(request, *args, **kwargs)
            except Refused as refusal:
                _note_refusal(request, str(refusal))
                messages.error(request, str(refusal))
                response = redirect(_place_for_refusal(request))
            except OperationalError:  # a deadlock, or a wait that ran out
                if request.method != "POST":
                    raise
                _logger.warning("A request met a busy database", exc_info=True)
                messages.error(
                    request, "The database was busy, so that may not be done. Look, and then try again."
                )
                response = redirect(_place_for_refusal(request))
            add_never_cache_headers(response)
            return response

        guarded.roles = roles  # type: ignore[attr-defined]
        return guarded

    return decorate


def open_to_all(view: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """For the few pages that come before a login. A route with neither this nor `page` fails the tests."""

    @wraps(view)
    def unguarded(request: HttpRequest) -> HttpResponse:
        try:
            return view(request)
        except Refused as refusal:
            return show(request, "problem.html", "That was not done", text=str(refusal))

    unguarded.is_open_to_all = True  # type: ignore[attr-defined]
    return unguarded


@transaction.atomic
def _note_refusal(request: Request, reason: str) -> None:
    """In a transaction of its own, since the refused one has been undone."""
    arguments = request.resolver_match.kwargs if request.resolver_match else {}
    batch = apps.get_model("batches.Batch").objects.filter(pk=arguments.get("batch_id", 0)).first()
    # Where the profile is not known, every auditor sees the entry, so it says no more than the address.
    text = f"Was refused at {request.path}" + (f": {reason}" if batch else ".")
    record(request.user, "refused", text, batch_id=batch and batch.pk, profile_id=batch and batch.profile_id)


def proposed(request: Request, proposal: Any) -> HttpResponse:
    messages.success(request, "It takes effect once a second person approves it.")
    return redirect(proposal)


def page_before(request: HttpRequest, otherwise: str = "/") -> str:
    """The page that a form was sent from."""
    referrer = request.headers.get("Referer", "")
    is_ours = url_has_allowed_host_and_scheme(referrer, {request.get_host()})
    return referrer if is_ours and request.method == "POST" else otherwise


def _place_for_refusal(request: HttpRequest) -> str:
    route = request.resolver_match
    if route and route.url_name != "batch" and "batch_id" in route.kwargs:
        return reverse("batch", args=[route.kwargs["batch_id"]])
    if route and route.url_name == "second-factor":
        return request.path
    return page_before(request)


def form_data(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def asked(request: HttpRequest, name: str) -> str:
    """A text from the address."""
    return request.GET.get(name, "").replace("\0", "").strip()


def show(
    request: HttpRequest, template: str, title: str, *, status: int = 200, **context: Any
) -> HttpResponse:
    return render(
        request, template, {**admin.site.each_context(request), "title": title, **context}, status=status
    )


def posted(request: HttpRequest, name: str) -> str:
    """A short text from a form too simple for a class of its own."""
    return mask_secrets(request.POST.get(name, "").replace("\0", "").strip())


def posted_number(request: HttpRequest, name: str) -> int:
    """Anything but a number gives -1, which matches no id or version."""
    text = posted(request, name)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else -1


def download(name: str, content: bytes) -> FileResponse:
    # Never the type that the name suggests: a browser must not run what a user uploaded.
    return FileResponse(
        io.BytesIO(content), as_attachment=True, filename=name, content_type="application/octet-stream"
    )


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = f"{exception} An administrator can give you access.".strip()
    return show(request, "problem.html", "You cannot open this page", status=403, text=text)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = "It may have been removed or replaced, or it belongs to a bank profile that you may not use."
    return show(request, "problem.html", "There is no such page", status=404, text=text)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    text = "The page was opened before you last logged in, so nothing was done. Go back, and reload it."
    return show(request, "problem.html", "That page was out of date", status=403, text=text)
