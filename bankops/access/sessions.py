"""What is asked of every request: an idle time-out, the second factor, and a content security policy."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from bankops.access.models import SecondFactor

Handler = Callable[[HttpRequest], HttpResponse]
API_PATH = "/api/v1/"  # where a session counts for nothing
VERIFIED = "second factor"
_LAST_SEEN, _SECONDS_BETWEEN_NOTES = "last seen", 30
# Unfold's Alpine.js evaluates expressions, and its theme is an inline style.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src "
    "'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def guard_sessions(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        is_page = not request.path_info.startswith(API_PATH)
        if is_page and request.user.is_authenticated:
            _end_if_idle(request)
        response = (_to_second_factor(request) if is_page else None) or get_response(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return middleware


def _end_if_idle(request: HttpRequest) -> None:
    idle = time.time() - request.session.setdefault(_LAST_SEEN, time.time())
    if idle > settings.IDLE_MINUTES * 60:
        logout(request)
        messages.info(request, f"You were logged out after {settings.IDLE_MINUTES} idle minutes.")
    elif idle > _SECONDS_BETWEEN_NOTES and not request.path.endswith("/progress/"):  # a page polls by itself
        request.session[_LAST_SEEN] = time.time()


def _to_second_factor(request: HttpRequest) -> HttpResponse | None:
    if not request.user.is_authenticated or request.session.get(VERIFIED):
        return None
    is_needed = settings.REQUIRE_SECOND_FACTOR or SecondFactor.objects.filter(user=request.user).exists()
    if is_needed and request.path not in (reverse("second-factor"), reverse("admin:logout")):
        return redirect("second-factor")
    return None
