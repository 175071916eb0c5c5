import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("batches", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Mandate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("active", "Active"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=9,
                    ),
                ),
                ("values", models.JSONField(default=dict)),
                ("reference", models.TextField(db_index=True)),
                ("bank_reference", models.TextField(db_index=True)),
                ("name", models.TextField()),
                ("account", models.TextField(db_index=True)),
                ("currency", models.CharField(max_length=3)),
                ("end_date", models.DateField(db_index=True, null=True)),
                (
                    "flag",
                    models.TextField(
                        blank=True, help_text="What a return or a result gives cause to look into."
                    ),
                ),
                (
                    "profile",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="batches.bankprofile",
                        verbose_name="bank profile",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Collection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.TextField(db_index=True, help_text="The Mandate ID that it quotes, in capitals."),
                ),
                ("day", models.DateField(help_text="The due date that was given, or else the value date.")),
                ("is_due_date", models.BooleanField()),
                (
                    "due",
                    models.DateField(
                        help_text="Empty where the mandate is unknown or has no frequency.", null=True
                    ),
                ),
                ("next_due", models.DateField(help_text="As the mandate stood then.", null=True)),
                ("raises_flag", models.BooleanField(db_default=False)),
                (
                    "row",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.batchrow"
                    ),
                ),
                (
                    "mandate",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collections",
                        to="mandates.mandate",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="MandateRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("values", models.JSONField(help_text="Of the row, less any secret number.")),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requests",
                        to="mandates.mandate",
                    ),
                ),
                (
                    "row",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.batchrow"
                    ),
                ),
            ],
            options={
                "ordering": ("pk",),
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="mandate",
            index=models.Index(
                django.db.models.functions.text.Upper("reference"), name="mandate_ids_in_any_case"
            ),
        ),
    ]
