from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from bankops.backups.making import back_up
from bankops.refusal import Refused
from bankops.starting import require_data


class Command(BaseCommand):
    help = "Backs up the database and the stored files, encrypted. The keys are not in it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            require_data()
            lost = back_up(file)
        except (Refused, OSError) as problem:
            raise CommandError(problem) from None
        if lost:
            raise CommandError(
                f"Wrote {file}, but without these, which the storage has lost: {', '.join(lost)}"
            )
        self.stdout.write(f"Wrote {file}. It cannot be restored without the keys: keep them elsewhere.")
