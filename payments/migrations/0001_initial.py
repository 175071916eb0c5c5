import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("batches", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Bank",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=4, unique=True)),
                ("bic", models.CharField(max_length=11, unique=True, verbose_name="BIC")),
                ("name", models.CharField(max_length=100)),
                ("also_written", models.CharField(blank=True, max_length=200)),
                ("replaced_by", models.CharField(blank=True, max_length=4)),
                ("revision", models.PositiveIntegerField(default=0)),
            ],
            options={
                "verbose_name": "change to the Singapore banks",
                "verbose_name_plural": "changes to the Singapore banks",
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("batches.batchrow",),
        ),
        migrations.CreateModel(
            name="Beneficiary",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=140)),
                ("bank", models.CharField(blank=True, max_length=40)),
                ("account", models.CharField(max_length=50)),
                ("is_active", models.BooleanField(default=True, verbose_name="in use")),
                ("revision", models.PositiveIntegerField(default=0)),
                (
                    "profile",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="batches.bankprofile",
                        verbose_name="bank profile",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "beneficiaries",
                "ordering": ("code",),
                "constraints": [
                    models.UniqueConstraint(fields=("profile", "code"), name="one_beneficiary_a_code")
                ],
            },
        ),
        migrations.CreateModel(
            name="Payee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(help_text="Without case, spacing or punctuation.")),
                ("account", models.TextField()),
                ("bank", models.TextField()),
                ("highest", models.TextField(help_text="In each currency, as: SGD 19.99,USD 5.00")),
                ("is_known", models.BooleanField(help_text="A payment to it has gone out and not failed.")),
                (
                    "closed_in_id",
                    models.BigIntegerField(
                        help_text="The batch that was last returned as closed.", null=True
                    ),
                ),
                (
                    "registered_name",
                    models.TextField(
                        help_text="Where the bank gave another name, that no checker has seen yet."
                    ),
                ),
                ("registered_name_seen", models.TextField()),
                (
                    "profile",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="batches.bankprofile",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["profile", "account"], name="payments_pa_profile_9b7aa7_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("profile", "name", "account", "bank"), name="one_payee")
                ],
            },
        ),
    ]
