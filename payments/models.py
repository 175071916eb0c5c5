from django.db import models
from django.urls import reverse

from bankops.batches.models import BankProfile, BatchRow


class Payment(BatchRow):
    class Meta:
        proxy = True


class Beneficiary(models.Model):
    """Bank details that two people have agreed on, which a row can name by its code."""

    profile = models.ForeignKey(BankProfile, models.PROTECT, related_name="+", verbose_name="bank profile")
    code = models.CharField(max_length=30)
    name = models.CharField(max_length=140)
    bank = models.CharField(max_length=40, blank=True)
    account = models.CharField(max_length=50)
    is_active = models.BooleanField("in use", default=True)
    revision = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name_plural = "beneficiaries"
        ordering = ("code",)
        constraints = (models.UniqueConstraint(fields=("profile", "code"), name="one_beneficiary_a_code"),)

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("listed-edit", args=["beneficiary", self.pk])


class Bank(models.Model):
    """An addition or correction to the built-in list of Singapore's banks, which it overrides by code."""

    code = models.CharField(max_length=4, unique=True)
    bic = models.CharField("BIC", max_length=11, unique=True)
    name = models.CharField(max_length=100)
    also_written = models.CharField(max_length=200, blank=True)
    replaced_by = models.CharField(max_length=4, blank=True)
    revision = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name = "change to the Singapore banks"
        verbose_name_plural = "changes to the Singapore banks"
        ordering = ("name",)

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("listed-edit", args=["bank", self.pk])


class Payee(models.Model):
    """What a profile's past payments say of one name and account. `history.py` keeps it."""

    profile = models.ForeignKey(BankProfile, models.PROTECT, related_name="+", db_index=False)
    name = models.TextField(help_text="Without case, spacing or punctuation.")
    account = models.TextField()
    bank = models.TextField()
    highest = models.TextField(help_text="In each currency, as: SGD 19.99,USD 5.00")
    is_known = models.BooleanField(help_text="A payment to it has gone out and not failed.")
    closed_in_id = models.BigIntegerField(null=True, help_text="The batch that was last returned as closed.")
    registered_name = models.TextField(
        help_text="Where the bank gave another name, that no checker has seen yet."
    )
    registered_name_seen = models.TextField()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=("profile", "name", "account", "bank"), name="one_payee"),
        )
        indexes = (models.Index(fields=("profile", "account")),)

    def __str__(self) -> str:
        return self.name
