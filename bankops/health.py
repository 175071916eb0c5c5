"""/health/ and /ready/, for a load balancer. They come before the checks of host, HTTPS and login."""

from datetime import timedelta

from django.core.files.storage import default_storage
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone

from bankops.encryption.models import StoredFile
from bankops.jobs.running import due_jobs
from bankops.middleware import Handler

_LATE_AFTER = timedelta(minutes=2)


def answer_probes(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path == "/health/":
            return JsonResponse({"status": "ok"})
        if request.path == "/ready/":
            return _readiness()
        return get_response(request)

    return middleware


def _readiness() -> HttpResponse:
    """Late jobs are told, and do not take the pages down: work waits safely for its worker."""
    try:
        newest = StoredFile.objects.last()
        are_late = due_jobs().filter(due_at__lt=timezone.now() - _LATE_AFTER).exists()
    except (DatabaseError, InterfaceError):
        return JsonResponse({"database": "failing"}, status=503)
    try:
        has_files = newest is None or default_storage.exists(newest.path)
    except Exception:  # each storage has errors of its own
        has_files = False
    parts = {
        "database": "ok",
        "storage": "ok" if has_files else "failing",
        "jobs": "late" if are_late else "ok",
    }
    return JsonResponse(parts, status=200 if has_files else 503)
