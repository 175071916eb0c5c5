import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Approval",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("key_id", models.CharField(max_length=8)),
                (
                    "digest",
                    models.CharField(
                        help_text="Of the rows, the batch's settings and the profile.", max_length=64
                    ),
                ),
                ("signature", models.CharField(max_length=64)),
                (
                    "findings_seen",
                    models.JSONField(
                        default=dict, help_text="How many warnings of each code the page showed."
                    ),
                ),
                ("voided_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "part",
                    models.CharField(choices=[("maker", "Maker"), ("checker", "Checker")], max_length=7),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("action", models.CharField(max_length=40)),
                (
                    "target",
                    models.CharField(
                        help_text="What it is about; each has one proposal at a time.", max_length=100
                    ),
                ),
                ("title", models.CharField(max_length=300)),
                ("reason", models.TextField(blank=True)),
                ("payload", models.JSONField(default=dict)),
                ("changes", models.JSONField(default=list)),
                (
                    "about_id",
                    models.BigIntegerField(
                        help_text="The profile that an administrators' request is about; 0 for a new one.",
                        null=True,
                    ),
                ),
                ("proposed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("approved", "Approved"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=9,
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                ("comment", models.TextField(blank=True)),
            ],
            options={
                "verbose_name": "request",
                "ordering": ("-pk",),
            },
        ),
    ]
