from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string

from bankops.access.models import OVERSEERS, Role
from bankops.audit.models import Entry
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
        of_new_profiles = [0] if user.has_role(Role.ADMINISTRATOR) else []
        return Entry.objects.filter(
            Q(profile_id=None) | Q(profile_id__in=[*user.profile_ids(), *of_new_profiles])
        )

    @admin.display(ordering="pk")
    def when(self, entry: Entry) -> str:
        return moment(entry.at)

    def who(self, entry: Entry) -> str:
        return entry.actor_name

    def batch(self, entry: Entry) -> str:
        return str(entry.batch_id or "")

    def what(self, entry: Entry) -> str:
        return render_to_string("audit/entry.html", {"entry": entry})
