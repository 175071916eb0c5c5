"""Master data under two people: a change waits as a proposal, with its old and new values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, TypedDict

from django.db import IntegrityError, transaction
from django.db.models import Model

from bankops.access.models import Role, User
from bankops.approvals.models import Proposal
from bankops.approvals.proposals import Action, propose
from bankops.audit.trail import Change, differences
from bankops.refusal import Refused


class Edit(TypedDict):
    id: int | None
    revision: int  # of the record as the proposer saw it
    values: Mapping[str, Any]


class MasterData(Action):
    """The model needs a `revision`."""

    model: ClassVar[type[Any]]
    noun: ClassVar[str]
    proposer: ClassVar[Role] = Role.ADMINISTRATOR
    role = Role.ADMINISTRATOR

    def in_words(self, record: Any) -> Mapping[str, str]:
        raise NotImplementedError

    def before(self, record: Any, values: Mapping[str, Any]) -> Mapping[str, str]:
        return self.in_words(record) if record.pk else {}

    def put(self, record: Any, values: Mapping[str, Any]) -> None:
        """Save the values. This is also run, and undone, to show what a proposal would change."""
        many = {field.name for field in record._meta.get_fields() if field.many_to_many}
        for name in values.keys() - many:
            setattr(record, name, values[name])
        record.save()
        for name in values.keys() & many:
            getattr(record, name).set(values[name])

    def about(self, record: Any, edit: Edit) -> int | None:
        """The profile whose auditors may see the change, if it is not for all of them."""
        return getattr(record, "profile_id", None)

    def after(self, record: Any, before: Mapping[str, str], proposal: Proposal) -> None:
        """What else follows, once it is approved."""

    def request(self, user: User, edits: Sequence[Edit], profile_id: int | None = None) -> Proposal:
        """With a profile, it is for that profile's people."""
        if not user.has_role(self.proposer) or (profile_id and profile_id not in user.profile_ids()):
            raise Refused(f"This is for {self.proposer.with_article} to do.")
        changes: list[Change] = []
        with transaction.atomic():
            for record, before in self._apply(edits):
                label = f"{record}: " if len(edits) > 1 else ""
                changes += (
                    (label + name, old, new) for name, old, new in differences(before, self.in_words(record))
                )
            transaction.set_rollback(True)
        if not changes:
            raise Refused("That would change nothing.")
        if len(edits) > 1:
            target, title = f"import by {user.pk}", f"Import {len(edits):,} records into the {self.noun} list"
        else:
            target = str(edits[0]["id"] or f"new {record}")[:100]
            title = f"{'Change' if edits[0]['id'] else 'Add'} {self.noun} {record}"
        return propose(
            type(self),
            user,
            f"{profile_id or ''} {target}".strip()[:100],
            title,
            payload={"edits": edits},
            changes=changes,
            profile_id=profile_id,
            about_id=self.about(record, edits[-1]),
        )

    def carry_out(self, proposal: Proposal, approver: User) -> None:
        for record, before in self._apply(proposal.payload["edits"]):
            self.after(record, before, proposal)

    def _apply(self, edits: Sequence[Edit]) -> Iterator[tuple[Model, Mapping[str, str]]]:
        for edit in edits:
            record = self.model.objects.select_for_update().get(pk=edit["id"]) if edit["id"] else self.model()
            if record.pk and record.revision != edit["revision"]:
                raise Refused(
                    f"{record} has changed since this was drawn up. Start again from how it is now."
                )
            before = self.before(record, edit["values"])
            record.revision += 1
            try:
                with transaction.atomic():
                    self.put(record, edit["values"])
            except IntegrityError:
                raise Refused(f"There is already a {self.noun} like {record}.") from None
            yield record, before


def one(record: Any, revision: int, values: Mapping[str, Any]) -> list[Edit]:
    return [Edit(id=record.pk, revision=revision, values=values)]
