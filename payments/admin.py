from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import SEARCH_VAR
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from bankops.batches.admin import ListedAdmin
from bankops.batches.row_lists import OwnProfiles, RowsAdmin
from bankops.lists import person
from bankops.navigation import Section, add_link
from payments.formats.uob.banks import directory
from payments.kinds import Payments
from payments.models import Bank, Beneficiary, Payment

add_link(Section.RECORDS, "Payments", "payments", "admin:payments_payment_changelist")
add_link(Section.RECORDS, "Beneficiaries", "contacts", "admin:payments_beneficiary_changelist")
add_link(Section.SETUP, "Singapore banks", "domain", "admin:payments_bank_changelist")


@admin.register(Payment)
class PaymentAdmin(RowsAdmin):
    kinds = (Payments.key,)
    empty_text = "No payments yet. They appear here as soon as they are in a batch."


@admin.register(Beneficiary)
class BeneficiaryAdmin(ListedAdmin):
    listed = "beneficiary"
    list_display = ("code", "name", "bank", "account", "profile", "is_active")
    list_filter = ("is_active", ("profile", OwnProfiles))
    search_fields = ("code", "name", "account")
    search_rank = 4
    empty_text = "No beneficiaries yet. A maker proposes one, and a row can name it once a checker approves."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Beneficiary]:
        return Beneficiary.objects.filter(profile__in=person(request).profile_ids()).select_related("profile")


@admin.register(Bank)
class BankAdmin(ListedAdmin):
    listed = "bank"
    list_display = ("code", "name", "bic", "also_written", "replaced_by")
    search_fields = ("code", "name", "bic", "also_written")
    empty_value_display = ""
    change_list_template = "payments/banks.html"

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        corrected = set(Bank.objects.values_list("code", flat=True))
        wanted = request.GET.get(SEARCH_VAR, "").strip().casefold()
        built_in = [
            bank._replace(also_written=bank.also_written.replace(";", "; "))
            for bank in directory()
            if bank.code not in corrected and wanted in " ".join(bank).casefold()
        ]
        return super().changelist_view(request, {"built_in": built_in})
