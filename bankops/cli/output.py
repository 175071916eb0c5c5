"""Puts files in place whole, all or none, and never over another unasked."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bankops.cli.report import Report


def write_whole(target: Path, content: bytes, report: Report, *, overwrite: bool) -> None:
    with staged(target.parent, report, overwrite=overwrite, if_taken="Choose another name.") as scratch:
        (scratch / target.name).write_bytes(content)
    report.lines.append(str(target))


@contextmanager
def staged(folder: Path, report: Report, *, overwrite: bool, if_taken: str) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block ends well."""
    if folder.is_file():
        report.refuse("file-system", f"{folder} is a file, where --out needs a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".bankops-", dir=folder) as scratch:
        yield Path(scratch)
        drafts = sorted(Path(scratch).iterdir())
        if not overwrite:
            _claim([folder / draft.name for draft in drafts], report, if_taken)
        for draft in drafts:
            report.files.append(draft.replace(folder / draft.name))


def _claim(targets: list[Path], report: Report, if_taken: str) -> None:
    """Creating each name exclusively stops two runs at once from both believing it free."""
    for index, target in enumerate(targets):
        try:
            os.close(os.open(target, os.O_CREAT | os.O_EXCL, 0o600))
        except FileExistsError:
            for claimed in targets[:index]:
                claimed.unlink()
            message = f"{target} already exists. {if_taken} To replace it, add --overwrite."
            report.refuse("file-exists", message)
