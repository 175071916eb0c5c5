"""A fortnight of made-up payments for the demo's home page. They are sent today, and dated back."""

from datetime import timedelta
from random import Random

from django.utils import timezone

from bankops.access.models import User
from bankops.batches import drafting, review, sending
from bankops.batches.answers.simulating import simulate
from bankops.batches.kinds import kind_named
from bankops.batches.models import BankProfile, Batch
from bankops.encryption import files
from bankops.jobs.worker import run_due_jobs
from bankops.records.rows import Row
from bankops.sheets.writing import rows_as_csv
from payments.kinds import Payments

_PROFILE = "Demo: earlier weeks"
_DAYS_AGO = (12, 10, 9, 6, 4, 2, 1)


def make_history(maker: User, checker: User) -> None:
    if BankProfile.objects.filter(name=_PROFILE).exists():
        return
    like = BankProfile.objects.filter(format="uob").earliest("pk")
    settings = like.settings | {"company_id": "EARLIER"}  # for sequence numbers of its own
    profile = BankProfile.objects.create(
        name=_PROFILE, format=like.format, time_zone=like.time_zone, settings=settings
    )
    profile.users.set(like.users.all())
    for days_ago in _DAYS_AGO:
        batch = _sent(profile, Random(days_ago), maker, checker)
        if days_ago > 1:  # the last still waits for its answer
            simulate(batch, maker)
        then = timezone.now() - timedelta(days_ago)
        Batch.objects.filter(pk=batch.pk).update(created_at=then, sent_at=then, is_put_away=days_ago > 2)


def _sent(profile: BankProfile, chance: Random, maker: User, checker: User) -> Batch:
    kind, sample = kind_named(Payments.key), profile.bank_format.sample(profile.today())
    settings = {"value_date": sample.settings["value_date"], "bulk_reference": "SUPPLIERS"}
    rows = [
        Row(
            row
            | {
                "amount": f"{chance.randint(400, 4000)}.{chance.randrange(100):02}",
                "end_to_end_id": f"INV{chance.randrange(10**6):06}",
            }
        )
        for row in chance.sample(list(sample.rows), chance.randint(3, len(sample.rows)))
    ]
    sheet = files.store("suppliers.csv", rows_as_csv(kind.terms(profile, settings).table, rows))
    batch = drafting.create_batch(maker, profile, kind, "Made-up history", settings, sheet)
    for step, person in ((review.submit, maker), (review.approve, checker)):
        run_due_jobs()
        batch.refresh_from_db()
        step(batch.pk, person, batch.version)
    run_due_jobs()
    sending.download(batch.pk, maker)
    sending.mark_sent(batch.pk, maker)
    return Batch.objects.get(pk=batch.pk)
