import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Comparison",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[("core", "The core banking system's list"), ("npci", "A list from NPCI")],
                        max_length=4,
                    ),
                ),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("problems", models.JSONField(default=list, help_text="Why the list could not be used.")),
                (
                    "notes",
                    models.JSONField(default=list, help_text="What else there is to say of how it was read."),
                ),
                (
                    "columns",
                    models.JSONField(default=list, help_text="Where a person must say which is which."),
                ),
                ("listed", models.PositiveIntegerField(default=0)),
                ("agreeing", models.PositiveIntegerField(default=0)),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("signed_on", models.DateField(null=True)),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("group", models.CharField(max_length=20)),
                ("last_four", models.CharField(max_length=4)),
                ("detail", models.TextField()),
                ("mending", models.JSONField(help_text="The row that would mend it, less the number.")),
                (
                    "last_change",
                    models.BigIntegerField(help_text="The id of the latest accepted request then, or 0."),
                ),
            ],
            options={
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Mapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "iin",
                    models.CharField(help_text="Of our bank. Its profiles share one register.", max_length=6),
                ),
                ("last_four", models.CharField(db_index=True, max_length=4)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("moved_out", "Moved out"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=9,
                    ),
                ),
                ("customer", models.TextField(db_index=True)),
                ("account", models.TextField(db_index=True)),
                ("has_consent", models.BooleanField(default=False)),
                ("consent_date", models.DateField(null=True)),
                ("has_od", models.BooleanField(default=False)),
                (
                    "od_date",
                    models.DateField(help_text="Of the latest overdraft, even a closed one.", null=True),
                ),
                (
                    "other_iin",
                    models.CharField(
                        blank=True, help_text="Of the bank that has it now, if known.", max_length=6
                    ),
                ),
                (
                    "reject_code",
                    models.TextField(blank=True, help_text="NPCI's, if it rejected the latest request."),
                ),
            ],
            options={
                "verbose_name": "Aadhaar record",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="MappingRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("values", models.JSONField(help_text="Of the row, less any secret number.")),
            ],
            options={
                "ordering": ("pk",),
                "abstract": False,
            },
        ),
    ]
