from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from bankops.batches.admin import ListedAdmin, OwnProfiles, RowsAdmin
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
    search_fields = ("code", "name", "bic")
    empty_value_display = ""
    change_list_template = "payments/banks.html"
    empty_text = (
        "No changes to the built-in list. Add a bank that it lacks, or one with the same code to correct it."
    )

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        corrected = set(Bank.objects.values_list("code", flat=True))
        return super().changelist_view(
            request, {"built_in": [each for each in directory() if each.code not in corrected]}
        )
