"""Everything about one batch, in one zip for an auditor."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator
from typing import Any

from django.db import transaction

from bankops.access.models import Role, User
from bankops.audit.models import Entry
from bankops.batches.kinds import terms_of
from bankops.batches.models import BankFile, Batch
from bankops.batches.states import log, require
from bankops.encryption import files
from bankops.encryption.models import StoredFile
from bankops.refusal import Refused


def archive(batch: Batch, user: User) -> bytes:
    require(user, batch.profile_id, [Role.AUDITOR])
    if terms_of(batch).holds_secrets and not user.may_reveal:
        raise Refused(
            "Its files hold secret numbers in full. The archive is for those who may see whole numbers."
        )
    contents = {f"{folder}/{stored.pk}-{stored.name}": files.read(stored) for folder, stored in _files(batch)}
    contents["batch.json"] = json.dumps(_record(batch), indent=1, default=str, ensure_ascii=False).encode()
    contents["SHA256SUMS"] = "".join(
        f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in contents.items()
    ).encode()
    with zipfile.ZipFile(target := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, data in contents.items():
            zipped.writestr(name, data)
    with transaction.atomic():
        log(batch, user, "archived", "Downloaded the audit archive.")
    return target.getvalue()


def _files(batch: Batch) -> Iterator[tuple[str, StoredFile]]:
    if batch.sheet:
        yield "sheet", batch.sheet
    yield from (("attachments", each.stored) for each in batch.attachments.select_related("stored"))
    # Not before its first download: until then it must be certain that the bank does not have it.
    if written := BankFile.objects.filter(batch=batch, released_at__isnull=False).first():
        yield from (("bank-file", stored) for stored in (written.stored, written.companion) if stored)
    yield from (
        ("answers", each.answer.stored) for each in batch.applied_answers.select_related("answer__stored")
    )


def _record(batch: Batch) -> dict[str, Any]:
    about = ("id", "title", "kind", "state", "settings", "tally", "policy", "created_at", "sent_at")
    approvals = batch.approvals.order_by("pk")
    entries = Entry.objects.filter(batch_id=batch.pk).order_by("number")
    return {name: getattr(batch, name) for name in about} | {
        "profile": batch.profile.name,
        "bank_file_sha256": BankFile.objects.filter(batch=batch)
        .values_list("stored__sha256", flat=True)
        .first(),
        "approvals": list(
            approvals.values(
                "checker__username", "at", "digest", "signature", "key_id", "findings_seen", "voided_at"
            )
        ),
        "trail": list(entries.values("number", "at", "actor_name", "action", "text", "changes", "seal")),
    }
