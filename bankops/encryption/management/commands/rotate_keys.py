from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.db import transaction

from bankops.audit.trail import record
from bankops.encryption.keys import current_key
from bankops.encryption.rotation import reseal_files, reseal_secrets
from bankops.installation import add_key


class Command(BaseCommand):
    help = "Makes a new key, and encrypts every secret number and stored file again under it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--resume", action="store_true", help="finish an earlier run, with no further key"
        )

    def handle(self, *args: Any, resume: bool, **options: Any) -> None:
        if not (resume or settings.KEYS):  # whoever sets BANKOPS_KEYS has put the new key first
            add_key(settings.DATA_DIR)
        text = (
            f"{reseal_secrets():,} secret numbers and {reseal_files():,} files are now under key "
            f"{current_key().id}."
        )
        with transaction.atomic():
            record(None, "keys-rotated", text)
        self.stdout.write(
            f"{text} Back up the keys now. The old ones stay, for signatures and older backups."
        )
