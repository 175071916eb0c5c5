"""Puts files in place whole, all or none, and never over another unasked."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bankops.cli.report import Report


@contextmanager
def staged(folder: Path, report: Report, *, overwrite: bool) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block ends well."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".bankops-", dir=folder) as scratch:
        yield Path(scratch)
        drafts = sorted(Path(scratch).iterdir())
        if not overwrite:
            _claim([folder / draft.name for draft in drafts], report)
        for draft in drafts:
            report.files.append(draft.replace(folder / draft.name))


def _claim(targets: list[Path], report: Report) -> None:
    """Creating each name exclusively stops two runs at once from both believing it free."""
    for index, target in enumerate(targets):
        try:
            os.close(os.open(target, os.O_CREAT | os.O_EXCL, 0o600))
        except FileExistsError:
            for claimed in targets[:index]:
                claimed.unlink()
            message = (
                f"{target} already exists. For a further bank file today, set the next sequence number. "
                "To replace it, add --overwrite."
            )
            report.refuse("file-exists", message)
