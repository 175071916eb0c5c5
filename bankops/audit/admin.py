from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html

from bankops.access.models import OVERSEERS, Role
from bankops.audit.models import NEW_PROFILE, Entry
from bankops.filters import moment
from bankops.lists import ListAdmin, person
from bankops.navigation import Section, add_link

add_link(Section.OVERSIGHT, "Audit trail", "history", "admin:audit_entry_changelist", OVERSEERS)


@admin.register(Entry)
class EntryAdmin(ListAdmin):
    roles = OVERSEERS
    list_display = ("number", "when", "who", "batch", "what")
    list_display_links = None
    list_filter = ("action", "at")
    search_fields = ("text", "actor_name")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Entry]:
        user = person(request)
        profile_ids = user.profile_ids()
        if user.has_role(Role.ADMINISTRATOR):
            profile_ids.append(NEW_PROFILE)
        return Entry.objects.filter(Q(profile_id=None) | Q(profile_id__in=profile_ids))

    @admin.display(ordering="pk")
    def when(self, entry: Entry) -> str:
        return format_html('<span class="tight">{}</span>', moment(entry.at))

    @admin.display(ordering="actor_name")
    def who(self, entry: Entry) -> str:
        return entry.actor_name

    @admin.display(ordering="batch_id")
    def batch(self, entry: Entry) -> str:
        if entry.batch_id is None:
            return ""
        address = reverse("batch", args=[entry.batch_id])
        return format_html('<a class="link" href="{}">{}</a>', address, entry.batch_id)

    def what(self, entry: Entry) -> str:
        return render_to_string("audit/entry.html", {"entry": entry})
