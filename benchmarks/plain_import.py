"""The baseline of an upload: django-import-export, tuned, into a model with no index and no checks."""

from pathlib import Path

from django.db import connection, models
from import_export.fields import Field
from import_export.formats.base_formats import XLSX
from import_export.resources import ModelResource
from import_export.widgets import DecimalWidget


class PlainPayment(models.Model):
    name = models.CharField(max_length=140)
    account = models.CharField(max_length=34)
    amount = models.DecimalField(max_digits=18, decimal_places=2)
    bank = models.CharField(max_length=11)
    reference = models.CharField(max_length=35)
    purpose = models.CharField(max_length=4)
    details = models.CharField(max_length=140)
    customer_reference = models.CharField(max_length=16)

    class Meta:
        app_label = "benchmarks"

    def __str__(self) -> str:
        return self.reference


class _Resource(ModelResource):  # type: ignore[misc]
    name = Field("name", "Name")
    account = Field("account", "Account number")
    amount = Field("amount", "Amount", DecimalWidget())
    bank = Field("bank", "Bank")
    reference = Field("reference", "End to End ID")
    purpose = Field("purpose", "Purpose")
    details = Field("details", "Payment details")
    customer_reference = Field("customer_reference", "Customer Reference")

    class Meta:
        model = PlainPayment
        use_bulk = skip_diff = force_init_instance = True
        batch_size = 1000


def import_sheet(sheet: Path, count: int) -> None:
    with connection.schema_editor() as editor:
        editor.create_model(PlainPayment)
    _Resource().import_data(
        XLSX().create_dataset(sheet.read_bytes()), raise_errors=True, use_transactions=True
    )
    if (stored := PlainPayment._default_manager.count()) != count:
        raise RuntimeError(f"django-import-export stored {stored} rows of {count}.")
