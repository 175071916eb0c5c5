"""Changes to a bank profile, and what they do to its open batches."""

from collections.abc import Mapping
from typing import Any

from django.db.models import F

from bankops.access.models import User
from bankops.approvals.master_data import Edit, MasterData
from bankops.approvals.models import Proposal
from bankops.audit.trail import record as audit
from bankops.batches.approved import return_to_draft
from bankops.batches.importing import check_again
from bankops.batches.kinds import options_for
from bankops.batches.models import BankProfile, State
from bankops.batches.states import locked
from bankops.records.settings import Setting
from bankops.sheets.options import SHEET_SETTINGS

_NOTHING_TO_A_BATCH = ("Name", "People")
_USUAL = ", for new batches"


class Profiles(MasterData):
    name = "profile"
    noun = "bank profile"
    model = BankProfile
    caution = (
        "A change to the account's settings sends back every batch that is submitted and not yet written."
    )

    def in_words(self, record: Any) -> Mapping[str, str]:
        declared: list[Setting] = [*record.bank_format.settings, *SHEET_SETTINGS, *options_for(record)]
        titles = {setting.field.key: setting.field.title for setting in declared}
        return {
            "Name": record.name,
            "Format": record.bank_format.title,
            "Time zone": record.time_zone,
            "In use": "Yes" if record.is_active else "No",
            **{titles.get(key, key): value for key, value in (record.settings | record.options).items()},
            **{titles.get(key, key) + _USUAL: value for key, value in record.batch_defaults.items()},
            "People": ", ".join(map(str, record.users.all())),
        }

    def put(self, record: Any, values: Mapping[str, Any]) -> None:
        before = set(record.users.values_list("pk", flat=True)) if record.pk else set()
        super().put(record, values)
        # A waiting change to one of these people would otherwise undo this one.
        User.objects.filter(pk__in=before ^ set(values["users"])).update(revision=F("revision") + 1)

    def about(self, record: Any, edit: Edit) -> int:
        return edit["id"] or 0

    def after(self, record: Any, before: Mapping[str, str], proposal: Proposal) -> None:
        if not before:  # only now has it people whose trail this belongs in
            Proposal.objects.filter(pk=proposal.pk).update(about_id=record.pk)
            text = f"Added bank profile {record}, as {proposal.proposed_by} asked."
            audit(proposal.decided_by, "profile-added", text, changes=proposal.changes, profile_id=record.pk)
        changed = (name for name, _, _ in proposal.changes)
        if not any(name not in _NOTHING_TO_A_BATCH and not name.endswith(_USUAL) for name in changed):
            return
        unwritten = record.batches.filter(state__in=(State.DRAFT, State.AWAITING, State.APPROVED))
        for batch_id in unwritten.order_by("pk").values_list("pk", flat=True):
            with locked(batch_id) as batch:
                if batch.state == State.DRAFT:
                    check_again(batch, proposal.decided_by)
                elif batch.state in (State.AWAITING, State.APPROVED):
                    return_to_draft(
                        batch,
                        proposal.decided_by,
                        "voided",
                        "The bank profile was changed, so it needs submitting again.",
                    )


PROFILES = Profiles()
