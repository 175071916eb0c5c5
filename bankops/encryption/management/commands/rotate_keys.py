from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from bankops.audit.trail import record
from bankops.cli.status import status_line
from bankops.encryption.keys import current_key
from bankops.encryption.rotation import reseal_files, reseal_secrets
from bankops.installation import add_key
from bankops.records.wording import count_of
from bankops.starting import require_data


class Command(BaseCommand):
    help = "Makes a new key, and encrypts every secret number and stored file again under it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--resume", action="store_true", help="finish an earlier run, with no further key"
        )

    def handle(self, *args: Any, resume: bool, **options: Any) -> None:
        require_data()
        if not (resume or settings.KEYS):  # whoever sets BANKOPS_KEYS has put the new key first
            add_key(settings.DATA_DIR)
        with status_line() as report:
            secrets = reseal_secrets(report)
            files, faults = reseal_files(report)
        moved = f"{count_of(secrets, 'secret number')} and {count_of(files, 'file')}"
        text = f"Moved {moved} to key {current_key().id}."
        with transaction.atomic():
            record(None, "keys-rotated", text)
        self.stdout.write(f"{text} Copy the keys now. The old ones stay, for signatures and older backups.")
        if faults:
            raise CommandError("\n".join(["These files stay under an old key:", *faults]))
