"""Moves everything that is encrypted under the newest key. It can be stopped, and run again."""

from django.core.files.storage import default_storage
from django.db import transaction

from bankops import bulk
from bankops.encryption import files, vault
from bankops.encryption.keys import current_key
from bankops.encryption.models import Secret, StoredFile


def reseal_secrets() -> int:
    key = current_key()
    ids = list(Secret.objects.exclude(key_id=key.id).values_list("pk", flat=True))
    for lot in bulk.in_lots(ids):
        texts = vault.reveal(lot)
        sealed = zip(texts, vault.seal(key, list(texts.values())), strict=True)
        with transaction.atomic():
            bulk.update(
                Secret,
                ("fingerprint", "key_id", "sealed"),
                ((new.fingerprint, key.id, new.sealed, pk) for pk, new in sealed),
            )
    return len(ids)


def reseal_files() -> int:
    ids = list(StoredFile.objects.exclude(key_id=current_key().id).values_list("pk", flat=True))
    for pk in ids:
        old = StoredFile.objects.get(pk=pk)
        new = files.store(old.name, files.read(old))
        files.read(new)  # the old copy goes only once the new one is known to open
        StoredFile.objects.filter(pk=pk).update(path=new.path, key_id=new.key_id)
        default_storage.delete(old.path)
    return len(ids)
