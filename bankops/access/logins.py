"""Logins in the audit trail, and the page that a locked-out person sees."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from bankops.access.models import User
from bankops.audit.trail import record
from bankops.pages import show


@receiver(user_logged_in)
@transaction.atomic
def _logged_in(user: User, request: HttpRequest, **ignored: Any) -> None:
    record(user, "login", f"Logged in from {request.META.get('REMOTE_ADDR', 'an unknown address')}.")


@receiver(user_logged_out)
@transaction.atomic
def _logged_out(user: User | None, **ignored: Any) -> None:
    if user:
        record(user, "logout", "Logged out.")


@receiver(user_login_failed)
@transaction.atomic
def _failed(credentials: Mapping[str, str], **ignored: Any) -> None:
    # An unknown name is not recorded: it is often a password typed in the wrong box.
    known = User.objects.filter(username=credentials.get("username", "")).first()
    record(None, "login-failed", f"A login as {known or 'someone unknown'} failed.")


def locked_out(request: HttpRequest, *ignored: Any) -> HttpResponse:
    text = "There have been too many wrong passwords for this name. Try again in 15 minutes."
    return show(request, "problem.html", "This login is locked for now", status=429, text=text)
