import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("approvals", "0001_initial"),
        ("encryption", "0001_initial"),
        ("jobs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ApproverGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("members", models.ManyToManyField(related_name="+", to=settings.AUTH_USER_MODEL)),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="BankProfile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                ("format", models.CharField(max_length=40)),
                ("time_zone", models.CharField(max_length=60)),
                (
                    "settings",
                    models.JSONField(default=dict, help_text="The format's settings for the account."),
                ),
                (
                    "batch_defaults",
                    models.JSONField(default=dict, help_text="What a new batch's form starts from."),
                ),
                (
                    "options",
                    models.JSONField(
                        default=dict, help_text="How sheets are read, and what the registers demand."
                    ),
                ),
                ("is_active", models.BooleanField(default=True)),
                ("revision", models.PositiveIntegerField(default=0)),
                (
                    "users",
                    models.ManyToManyField(blank=True, related_name="profiles", to=settings.AUTH_USER_MODEL),
                ),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("title", models.CharField(max_length=200)),
                ("settings", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("awaiting", "Awaiting approval"),
                            ("approved", "Approved"),
                            ("file_ready", "File ready"),
                            ("sent", "Sent"),
                            ("settled", "Settled"),
                            ("cancelled", "Cancelled"),
                            ("refused", "Refused by bank"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                (
                    "version",
                    models.PositiveIntegerField(
                        default=0, help_text="Goes up with each change, to show a stale page."
                    ),
                ),
                (
                    "tally",
                    models.JSONField(
                        default=dict, help_text="Counts and totals, so that no page has to add up rows."
                    ),
                ),
                (
                    "comment",
                    models.TextField(blank=True, help_text="Why it came back, was cancelled or was refused."),
                ),
                ("advice", models.TextField(blank=True, help_text="What to do about the bank's refusal.")),
                (
                    "is_put_away",
                    models.BooleanField(
                        default=False, help_text="No one means to send its failed rows again."
                    ),
                ),
                (
                    "alarm",
                    models.TextField(
                        blank=True, help_text="Why something of it may have gone through twice."
                    ),
                ),
                (
                    "policy",
                    models.JSONField(
                        default=dict, help_text="Who must approve it, frozen when it was submitted."
                    ),
                ),
                (
                    "receipt",
                    models.CharField(
                        blank=True, help_text="What the bank's acknowledgement said.", max_length=10
                    ),
                ),
                (
                    "upload_reading",
                    models.JSONField(default=dict, help_text="Why not, and what a person must say about it."),
                ),
                (
                    "sheet_choices",
                    models.JSONField(default=dict, help_text="What the maker said about reading the sheet."),
                ),
                (
                    "sheet_reading",
                    models.JSONField(default=dict, help_text="What was found in it: its columns and counts."),
                ),
                (
                    "part",
                    models.CharField(
                        blank=True, help_text="Where too many rows were split over batches.", max_length=40
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sent_at", models.DateTimeField(null=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        help_text="The latest on it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="jobs.job",
                    ),
                ),
                (
                    "profile",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batches",
                        to="batches.bankprofile",
                        verbose_name="bank profile",
                    ),
                ),
                (
                    "sheet",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        help_text="A sheet that has given no rows yet.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "batches",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Its name, as rows' names for it are compared.", max_length=255
                    ),
                ),
                ("is_image", models.BooleanField(help_text="Whether a page can show it.")),
                (
                    "findings",
                    models.JSONField(
                        default=list, help_text="On its content: each a severity, code and message."
                    ),
                ),
                (
                    "stored",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="batches.batch",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BatchFinding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "is_from_sheet",
                    models.BooleanField(help_text="Only a new sheet, or editing its row, takes it away."),
                ),
                (
                    "owner",
                    models.PositiveIntegerField(
                        help_text="The number of the batch's row that it is about.", null=True
                    ),
                ),
                ("severity", models.CharField(max_length=7)),
                ("code", models.CharField(max_length=60)),
                ("message", models.TextField()),
                ("row", models.PositiveIntegerField(null=True)),
                ("column", models.TextField()),
                ("key", models.TextField()),
                ("cell", models.TextField()),
                ("worksheet", models.TextField()),
                ("value", models.TextField()),
                (
                    "is_on_line",
                    models.BooleanField(help_text="It is about a line under the row, such as an invoice."),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="findings",
                        to="batches.batch",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BatchRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.PositiveIntegerField(help_text="As the sheet shows it. Typed rows follow on."),
                ),
                ("content", models.TextField(help_text="JSON: see row_store.")),
                ("is_typed", models.BooleanField(db_default=False)),
                ("revision", models.PositiveIntegerField(db_default=0)),
                ("name", models.TextField(db_default="")),
                ("bank", models.TextField(db_default="")),
                ("account", models.TextField(db_default="")),
                ("reference", models.TextField(db_default="")),
                (
                    "amount",
                    models.TextField(
                        db_default="", help_text="Text, because SQLite keeps decimals as floats."
                    ),
                ),
                ("currency", models.CharField(db_default="", max_length=3)),
                ("method", models.TextField(db_default="")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("", "No answer"),
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("pending", "Pending"),
                            ("stopped", "Stopped"),
                            ("left_out", "Left out"),
                        ],
                        db_default="",
                        max_length=8,
                    ),
                ),
                ("code", models.TextField(db_default="")),
                ("reason", models.TextField(db_default="")),
                ("bank_reference", models.TextField(db_default="")),
                ("registered_name", models.TextField(db_default="")),
                (
                    "failed_with_file",
                    models.BooleanField(db_default=False, help_text="The bank refused the whole file."),
                ),
                (
                    "is_returned",
                    models.BooleanField(db_default=False, help_text="It was accepted before it failed."),
                ),
                ("doubt", models.TextField(db_default="", help_text="Why its failure does not count yet.")),
                (
                    "confirmation_id",
                    models.BigIntegerField(help_text="The proposal that would lift the doubt.", null=True),
                ),
                ("is_withdrawn", models.BooleanField(db_default=False, help_text="Its batch was cancelled.")),
                ("first_attempt_id", models.BigIntegerField(null=True)),
                (
                    "batch",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rows",
                        to="batches.batch",
                    ),
                ),
                (
                    "retry_of",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retries",
                        to="batches.batchrow",
                    ),
                ),
            ],
            options={
                "verbose_name": "row",
            },
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("scope", models.CharField(max_length=100)),
                ("value", models.TextField()),
                ("number", models.PositiveIntegerField()),
                (
                    "is_lasting",
                    models.BooleanField(help_text="It stays once the bank may have seen the row."),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="claims", to="batches.batch"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FileNumber",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("scope", models.CharField(max_length=200)),
                ("day", models.DateField()),
                ("number", models.PositiveIntegerField()),
                (
                    "approval",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="approvals.approval"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BankFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("settings", models.JSONField(help_text="All of them, as when it was written.")),
                ("is_companion_downloaded", models.BooleanField(default=False)),
                ("written_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "released_at",
                    models.DateTimeField(help_text="From then on it may be at the bank.", null=True),
                ),
                (
                    "companion",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "stored",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "batch",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_file",
                        to="batches.batch",
                    ),
                ),
                (
                    "number",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.filenumber"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FormToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("token", models.UUIDField(unique=True)),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="batches.batch",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("backup_made_at", models.DateTimeField()),
                ("released_at", models.DateTimeField(null=True)),
                ("day", models.DateField(null=True)),
                (
                    "last_number",
                    models.PositiveIntegerField(
                        default=0, help_text="The highest that the bank had that day."
                    ),
                ),
                (
                    "profile",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="batches.bankprofile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Holiday",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("country", models.CharField(max_length=2)),
                ("day", models.DateField()),
                ("name", models.CharField(max_length=100)),
                ("is_closed", models.BooleanField(default=True)),
                ("revision", models.PositiveIntegerField(default=0)),
            ],
            options={
                "ordering": ("-day",),
                "constraints": [models.UniqueConstraint(fields=("country", "day"), name="one_holiday_a_day")],
            },
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("tiers", models.JSONField(default=list, help_text="See approvals.policy.Tier.")),
                (
                    "limits",
                    models.JSONField(default=list, help_text="Each a person, a currency and an amount."),
                ),
                ("tells_checkers", models.BooleanField(default=False)),
                ("cut_off", models.CharField(blank=True, help_text="HH:MM, at the bank.", max_length=5)),
                ("days_before", models.PositiveSmallIntegerField(default=0)),
                (
                    "country",
                    models.CharField(blank=True, help_text="Whose holidays close the bank.", max_length=2),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
                (
                    "profile",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="batches.bankprofile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReturnedFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_simulated", models.BooleanField(default=False)),
                ("is_typed", models.BooleanField(default=False)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("held", "Waiting for a person"),
                            ("proposed", "Waiting for a second person"),
                            ("applied", "Applied"),
                            ("repeated", "Already applied"),
                            ("unreadable", "Could not be read"),
                            ("dismissed", "Set aside"),
                        ],
                        db_index=True,
                        default="reading",
                        max_length=10,
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=100, verbose_name="kind")),
                ("message", models.TextField(blank=True)),
                ("notes", models.JSONField(default=list)),
                (
                    "question",
                    models.JSONField(default=dict, help_text="What a person must say before it can go on."),
                ),
                ("choices", models.JSONField(default=dict, help_text="What people have said.")),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="jobs.job",
                    ),
                ),
                (
                    "profiles",
                    models.ManyToManyField(
                        help_text="Whose people may see it.", related_name="+", to="batches.bankprofile"
                    ),
                ),
                (
                    "results",
                    models.ForeignKey(
                        help_text="What a second person is to confirm.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "stored",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "answer from the bank",
                "verbose_name_plural": "answers from the bank",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="AppliedAnswer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "sha256",
                    models.CharField(help_text="Of the answer's bytes and its verdict.", max_length=64),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applied_answers",
                        to="batches.batch",
                    ),
                ),
                (
                    "answer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="batches.returnedfile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SheetMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        help_text="A kind of batch, or what a status sheet holds.", max_length=40
                    ),
                ),
                ("signature", models.CharField(max_length=64)),
                ("mapping", models.JSONField(default=dict)),
                (
                    "profile",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="mappings",
                        to="batches.bankprofile",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="batch",
            index=models.Index(fields=["state", "profile"], name="batches_bat_state_c91d3b_idx"),
        ),
        migrations.AddConstraint(
            model_name="attachment",
            constraint=models.UniqueConstraint(fields=("batch", "key"), name="one_attachment_a_name"),
        ),
        migrations.AddIndex(
            model_name="batchfinding",
            index=models.Index(fields=["batch", "owner"], name="batches_bat_batch_i_7c4d83_idx"),
        ),
        migrations.AddIndex(
            model_name="batchrow",
            index=models.Index(fields=["reference"], name="batches_bat_referen_64e1cb_idx"),
        ),
        migrations.AddIndex(
            model_name="batchrow",
            index=models.Index(fields=["account", "batch"], name="batches_bat_account_efea04_idx"),
        ),
        migrations.AddIndex(
            model_name="batchrow",
            index=models.Index(fields=["batch", "status", "number"], name="rows_by_status"),
        ),
        migrations.AddIndex(
            model_name="batchrow",
            index=models.Index(
                fields=["batch", "number", "name", "account", "reference", "amount"], name="searched_rows"
            ),
        ),
        migrations.AddIndex(
            model_name="batchrow",
            index=models.Index(
                condition=models.Q(("retry_of__isnull", False)), fields=["retry_of"], name="retries"
            ),
        ),
        migrations.AddIndex(
            model_name="batchrow",
            index=models.Index(
                condition=models.Q(("first_attempt_id__isnull", False)),
                fields=["first_attempt_id"],
                name="attempts",
            ),
        ),
        migrations.AddConstraint(
            model_name="batchrow",
            constraint=models.UniqueConstraint(fields=("batch", "number"), name="one_row_a_number"),
        ),
        migrations.AddConstraint(
            model_name="batchrow",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_withdrawn", False), ("retry_of__isnull", False)),
                fields=("retry_of",),
                name="one_retry",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(fields=("scope", "value"), name="claimed_once"),
        ),
        migrations.AddConstraint(
            model_name="filenumber",
            constraint=models.UniqueConstraint(
                fields=("scope", "day", "number"), name="a_number_is_used_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="filenumber",
            constraint=models.UniqueConstraint(fields=("approval", "day"), name="one_number_a_day"),
        ),
        migrations.AddConstraint(
            model_name="appliedanswer",
            constraint=models.UniqueConstraint(fields=("batch", "sha256"), name="an_answer_applies_once"),
        ),
        migrations.AddConstraint(
            model_name="sheetmapping",
            constraint=models.UniqueConstraint(
                fields=("profile", "purpose", "signature"), name="one_mapping"
            ),
        ),
    ]
