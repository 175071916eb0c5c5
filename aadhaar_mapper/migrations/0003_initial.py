import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("aadhaar_mapper", "0002_initial"),
        ("batches", "0001_initial"),
        ("encryption", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="comparison",
            name="profile",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.bankprofile"
            ),
        ),
        migrations.AddField(
            model_name="comparison",
            name="sheet",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="encryption.storedfile"
            ),
        ),
        migrations.AddField(
            model_name="consent",
            name="attachment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.attachment"
            ),
        ),
        migrations.AddField(
            model_name="difference",
            name="batch",
            field=models.ForeignKey(
                help_text="Once it is drafted.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="batches.batch",
            ),
        ),
        migrations.AddField(
            model_name="difference",
            name="comparison",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="differences",
                to="aadhaar_mapper.comparison",
            ),
        ),
        migrations.AddField(
            model_name="difference",
            name="number",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="encryption.secret"
            ),
        ),
        migrations.AddField(
            model_name="mapping",
            name="number",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="encryption.secret"
            ),
        ),
        migrations.AddField(
            model_name="consent",
            name="record",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="consents",
                to="aadhaar_mapper.mapping",
            ),
        ),
        migrations.AddField(
            model_name="mappingrequest",
            name="record",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="requests",
                to="aadhaar_mapper.mapping",
            ),
        ),
        migrations.AddField(
            model_name="mappingrequest",
            name="row",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="batches.batchrow"
            ),
        ),
        migrations.AddConstraint(
            model_name="mapping",
            constraint=models.UniqueConstraint(fields=("number", "iin"), name="one_record_a_number"),
        ),
        migrations.AddConstraint(
            model_name="consent",
            constraint=models.UniqueConstraint(
                fields=("record", "attachment"), name="a_consent_is_filed_once"
            ),
        ),
    ]
