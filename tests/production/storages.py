from pathlib import Path

from django.core.files.storage import FileSystemStorage


class OutageError(Exception):
    """Like a cloud storage's errors, it is no OSError."""


class FailingStorage(FileSystemStorage):
    def _save(self, name, content):
        if Path("outage").exists():
            raise OutageError("The bucket is out of reach")
        return super()._save(name, content)
