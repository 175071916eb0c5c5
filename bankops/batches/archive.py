"""Everything about one batch, in one zip for an auditor."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import F

from bankops.access.models import Role, User
from bankops.audit.models import Entry
from bankops.batches.kinds import terms_of
from bankops.batches.models import BankFile, Batch
from bankops.batches.states import log, require
from bankops.encryption import files
from bankops.encryption.models import StoredFile
from bankops.refusal import Refused

_OF_THE_BATCH = ("id", "title", "kind", "state", "settings", "tally", "policy", "created_at", "sent_at")
_OF_AN_APPROVAL = ("at", "digest", "signature", "key_id", "findings_seen", "voided_at")
_OF_AN_ENTRY = ("number", "at", "action", "text", "changes", "seal")


def archive(batch: Batch, user: User) -> bytes:
    require(user, batch.profile_id, [Role.AUDITOR])
    if terms_of(batch).holds_secrets and not user.may_reveal:
        raise Refused(
            "Its files hold secret numbers in full. The archive is for those who may see whole numbers."
        )
    contents = {f"{folder}/{stored.pk}-{stored.name}": files.read(stored) for folder, stored in _files(batch)}
    about = json.dumps(_about(batch), indent=1, cls=DjangoJSONEncoder, ensure_ascii=False)
    contents["batch.json"] = about.encode()
    sums = [f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in contents.items()]
    contents["SHA256SUMS"] = "".join(sums).encode()
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, data in contents.items():
            zipped.writestr(name, data)
    with transaction.atomic():
        log(batch, user, "archived", "Downloaded the audit archive.")
    return target.getvalue()


def _files(batch: Batch) -> Iterator[tuple[str, StoredFile]]:
    """Each with its folder in the archive."""
    if batch.sheet:
        yield "sheet", batch.sheet
    for attachment in batch.attachments.select_related("stored"):
        yield "attachments", attachment.stored
    # Not before its first download: until then it must be certain that the bank does not have it.
    if written := BankFile.objects.filter(batch=batch, released_at__isnull=False).first():
        yield "bank-file", written.stored
        if written.companion:
            yield "bank-file", written.companion
    for applied in batch.applied_answers.select_related("answer__stored"):
        yield "answers", applied.answer.stored


def _about(batch: Batch) -> dict[str, Any]:
    written = BankFile.objects.filter(batch=batch).first()
    approvals = batch.approvals.order_by("pk")
    entries = Entry.objects.filter(batch_id=batch.pk).order_by("number")
    return {
        **{name: getattr(batch, name) for name in _OF_THE_BATCH},
        "profile": batch.profile.name,
        "bank_file_sha256": written.stored.sha256 if written else None,
        "approvals": list(approvals.values(*_OF_AN_APPROVAL, who=F("checker__username"))),
        "trail": list(entries.values(*_OF_AN_ENTRY, who=F("actor_name"))),
    }
