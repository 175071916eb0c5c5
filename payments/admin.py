from django.contrib import admin

from bankops.batches.admin import RowsAdmin
from bankops.navigation import Section, add_link
from payments.kinds import Payments
from payments.models import Payment

add_link(Section.RECORDS, "Payments", "payments", "admin:payments_payment_changelist")


@admin.register(Payment)
class PaymentAdmin(RowsAdmin):
    kinds = (Payments.key,)
    empty_text = "No payments yet. They appear here as soon as they are in a batch."
