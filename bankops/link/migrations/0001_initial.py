import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("batches", "0001_initial"),
        ("encryption", "0001_initial"),
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Mailed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="Delivery",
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
                            ("waiting", "Waiting"),
                            ("renaming", "Renaming"),
                            ("unknown", "Unknown"),
                            ("delivered", "Delivered"),
                            ("dropped", "Dropped"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                (
                    "cleared_at",
                    models.DateTimeField(help_text="When people last agreed that the file should go."),
                ),
                ("problem", models.TextField(blank=True)),
                (
                    "batch",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.batch"
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="jobs.job"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("hand", "By hand"),
                            ("sftp", "SFTP"),
                            ("folder", "A folder that the bank's client watches"),
                        ],
                        default="hand",
                        max_length=10,
                        verbose_name="files go",
                    ),
                ),
                ("host", models.CharField(blank=True, max_length=255)),
                ("port", models.PositiveIntegerField(default=22)),
                ("username", models.CharField(blank=True, max_length=100, verbose_name="user name")),
                (
                    "host_key",
                    models.CharField(
                        blank=True, help_text="Its fingerprint, as the bank gave it: SHA256:…", max_length=60
                    ),
                ),
                ("outbox", models.CharField(blank=True, max_length=500, verbose_name="folder for our files")),
                (
                    "staging",
                    models.CharField(
                        blank=True,
                        help_text="Only if the bank would take a hidden .part file. It must be on the same disk.",
                        max_length=500,
                        verbose_name="folder for unfinished files",
                    ),
                ),
                (
                    "inbox",
                    models.CharField(
                        blank=True,
                        help_text="Leave it empty to upload answers by hand.",
                        max_length=500,
                        verbose_name="folder for answers",
                    ),
                ),
                (
                    "pattern",
                    models.CharField(
                        default="*",
                        help_text="* is any text.",
                        max_length=100,
                        verbose_name="names of answers",
                    ),
                ),
                ("bank_key", models.TextField(blank=True, verbose_name="the bank's public PGP keys")),
                ("signs", models.BooleanField(default=False, verbose_name="sign our files")),
                ("encrypts", models.BooleanField(default=False, verbose_name="encrypt our files")),
                ("armours", models.BooleanField(default=False, verbose_name="write PGP as text")),
                (
                    "ending",
                    models.CharField(
                        blank=True, default=".pgp", max_length=10, verbose_name="ending of PGP files"
                    ),
                ),
                ("verifies", models.BooleanField(default=False, verbose_name="answers must be signed")),
                (
                    "collect_minutes",
                    models.PositiveIntegerField(default=2, verbose_name="minutes between collections"),
                ),
                (
                    "acknowledgement_minutes",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="0 if the bank sends none.",
                        verbose_name="minutes to wait for an acknowledgement",
                    ),
                ),
                (
                    "answer_hours",
                    models.PositiveIntegerField(
                        default=48,
                        help_text="From the end of the value date, or from sending if that is later. 0 for no warning.",
                        verbose_name="hours to wait for the answer",
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
                (
                    "password",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.secret",
                    ),
                ),
                (
                    "pgp_key",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.secret",
                    ),
                ),
                (
                    "profile",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="batches.bankprofile",
                    ),
                ),
                (
                    "ssh_key",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.secret",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("collected_at", models.DateTimeField(null=True)),
                ("failing_since", models.DateTimeField(null=True)),
                ("problem", models.TextField(blank=True)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="jobs.job"
                    ),
                ),
                (
                    "link",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="link.link"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Arrival",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mark", models.CharField(help_text="A hash of its name, size and time.", max_length=64)),
                ("name", models.CharField(max_length=255)),
                ("seen_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("settling", "Waiting until it stops changing"),
                            ("taken", "Taken"),
                            ("repeated", "Seen before"),
                            ("refused", "Refused"),
                            ("dismissed", "Set aside"),
                        ],
                        default="settling",
                        max_length=10,
                    ),
                ),
                ("problem", models.TextField(blank=True)),
                ("link_revision", models.PositiveIntegerField(default=0)),
                (
                    "answer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="batches.returnedfile",
                    ),
                ),
                (
                    "refused",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="encryption.storedfile",
                    ),
                ),
                (
                    "link",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="link.link"
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
                "constraints": [models.UniqueConstraint(fields=("link", "mark"), name="a_file_arrives_once")],
            },
        ),
    ]
