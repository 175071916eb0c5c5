from datetime import timedelta
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse

from bankops.access.models import Role
from bankops.batches.admin import OwnProfiles, figure
from bankops.batches.models import BankProfile
from bankops.filters import money
from bankops.lists import ListAdmin, badge, person
from bankops.navigation import Section, add_link
from mandates.models import EXPIRED, Mandate
from mandates.pages import mandates_of

add_link(Section.RECORDS, "Mandates", "contract_edit", "admin:mandates_mandate_changelist")
_SOON = timedelta(60)


class StateFilter(admin.SimpleListFilter):
    title = parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        states = [(state.value, state.label) for state in Mandate.State]
        return [
            *states,
            (EXPIRED, "Expired"),
            ("soon", f"Expires within {_SOON.days} days"),
            ("flagged", "Flagged"),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Mandate]) -> QuerySet[Mandate]:
        ended = soon = Q(pk__in=[])
        for profile in BankProfile.objects.filter(pk__in=person(request).profile_ids()):
            ended |= Q(profile=profile, end_date__lt=profile.today())
            soon |= Q(profile=profile, end_date__range=(profile.today(), profile.today() + _SOON))
        active = queryset.filter(state=Mandate.State.ACTIVE)
        derived = {
            None: queryset,
            "active": active.exclude(ended),
            EXPIRED: active.filter(ended),
            "soon": active.filter(soon).order_by("end_date"),
            "flagged": active.exclude(flag=""),
        }
        return derived[self.value()] if self.value() in derived else queryset.filter(state=self.value())


@admin.register(Mandate)
class MandateAdmin(ListAdmin):
    list_display = ("who", "reference", "account", "bank_reference", "sum", "ends", "standing")
    list_filter = (StateFilter, ("profile", OwnProfiles))
    search_fields = ("name", "account", "reference", "bank_reference")
    search_rank = 2
    search_help_text = "Name, account, reference or UMRN"
    empty_text = "No mandates yet. One appears here once its batch is submitted."
    empty_value_display = ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Mandate]:
        return mandates_of(person(request))

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        for_makers = [("New mandate", reverse("mandate-new")), ("Draft collections", reverse("mandates-due"))]
        return [
            *(for_makers if person(request).has_role(Role.MAKER) else []),
            ("Expiring soon", "?state=soon"),
        ]

    @admin.display(description="Name", ordering="name")
    def who(self, mandate: Mandate) -> str:
        return mandate.name or f"Mandate {mandate.pk}"

    @admin.display(description="Amount")
    def sum(self, mandate: Mandate) -> str:
        amount = money(mandate.values.get("amount", ""), mandate.currency)
        return figure(f"up to {amount}" if amount and mandate.values.get("mandate_type") == "V" else amount)

    @admin.display(ordering="end_date")
    def ends(self, mandate: Mandate) -> str:
        return f"{mandate.end_date:%d %b %Y}" if mandate.end_date else ""

    @admin.display(description="State", ordering="state")
    def standing(self, mandate: Mandate) -> str:
        state = mandate.state_today.capitalize()
        return badge(f"{state}, flagged", "warn") if mandate.flag else badge(state, mandate.tone)
