from bankops.batches.models import BatchRow


class Payment(BatchRow):
    class Meta:
        proxy = True
