"""What the pages that edit master data have in common."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse

from bankops.approvals.master_data import MasterData, Overtaken, one
from bankops.pages import Request, posted_number, proposed
from bankops.refusal import Refused


def require_proposer(request: Request, master_data: MasterData) -> None:
    if not request.user.has_role(master_data.proposer):
        raise PermissionDenied(f"This is for {master_data.proposer.with_article}.")


def revision_seen(request: Request, record: Any) -> int:
    """Of the record as it was when the form was first opened."""
    revision: int = posted_number(request, "revision") if request.POST else record.revision
    return revision


def ask_second_person(
    request: Request,
    master_data: MasterData,
    record: Any,
    values: Mapping[str, Any] | None,
    profile_id: int | None = None,
) -> HttpResponse | None:
    """Leads to the new request. None where the form must be shown again, with what was typed still in it."""
    if values is None:
        return None
    require_proposer(request, master_data)
    edits = one(record, revision_seen(request, record), values)
    try:
        return proposed(request, master_data.request(request.user, edits, profile_id))
    except Overtaken:
        raise  # the form must start again from the record
    except Refused as refusal:
        messages.error(request, str(refusal))
        return None
