import hashlib
from collections.abc import Iterator
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from bankops.audit import chain
from bankops.audit.models import Entry
from bankops.batches.models import BankFile
from bankops.encryption import files
from bankops.encryption.models import StoredFile
from bankops.refusal import Refused


class Command(BaseCommand):
    help = "Looks for an audit entry that was changed, removed or moved, and a stored file that was altered."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--head", help="a head that an earlier run printed, which the trail must still hold"
        )

    def handle(self, *args: Any, head: str | None, **options: Any) -> None:
        faults = [*chain.faults(), *_altered_files()]
        if head and not chain.holds(head):
            faults.append(
                "The trail no longer holds that head: it was rewritten, or restored from before it."
            )
        if faults:
            raise CommandError("\n".join(faults))
        self.stdout.write(
            f"The trail and {StoredFile.objects.count():,} stored files are whole. Keep this head elsewhere:"
        )
        self.stdout.write(chain.head_in_words())


def _altered_files() -> Iterator[str]:
    for stored in StoredFile.objects.iterator():
        try:
            if hashlib.sha256(files.read(stored)).hexdigest() != stored.sha256:
                yield f"{stored} does not have its SHA-256."
        except Refused as refusal:
            yield str(refusal)
    for written in BankFile.objects.select_related("stored").iterator():
        entries = Entry.objects.filter(batch_id=written.batch_id, action="file-written")
        if not entries.filter(text__contains=written.stored.sha256).exists():
            yield f"The file of batch {written.batch_id} is not the one that the trail says was written."
