"""Pages show times as at the person's bank. A batch's own pages use that batch's bank."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from bankops.batches.models import BankProfile

Handler = Callable[[HttpRequest], HttpResponse]


def show_times_as_at_the_bank(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        profiles = BankProfile.objects.filter(users=request.user.pk or 0).order_by("pk")
        with timezone.override(profiles.values_list("time_zone", flat=True).first()):
            return get_response(request)

    return middleware
