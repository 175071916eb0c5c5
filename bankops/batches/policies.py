"""A profile's approval policy: changing it, freezing it on a batch, and who may approve under it."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Q

from bankops.access.models import Role, User
from bankops.approvals import policy as rules
from bankops.approvals.master_data import MasterData
from bankops.approvals.signing import OWN_BATCH, maker_ids
from bankops.batches.models import ApproverGroup, BankProfile, Batch, Policy
from bankops.records.money import display
from bankops.refusal import Refused


def policy_of(profile: BankProfile) -> Policy:
    return Policy.objects.filter(profile=profile).first() or Policy(profile=profile)


def freeze(batch: Batch) -> None:
    policy = policy_of(batch.profile)
    groups = ApproverGroup.objects.in_bulk()
    needs = [
        rules.Need(
            count=count,
            group=groups[group].name,
            people=list(groups[group].members.values_list("pk", flat=True)),
        )
        if group
        else rules.Need(count=count, group="", people=None)
        for group, count in rules.counts_needed(policy.tiers, _totals(batch)).items()
    ]
    limits: dict[str, dict[str, str]] = {}
    for limit in policy.limits:
        limits.setdefault(str(limit["person"]), {})[limit["currency"]] = limit["amount"]
    batch.policy = rules.Frozen(needs=needs, limits=limits)
    if batch.policy != rules.ONE_CHECKER and (
        missing := rules.unfilled(batch.policy, [each.pk for each in eligible(batch)])
    ):
        raise Refused(
            f"No one could approve it: the policy needs {rules.in_words(missing)} more than there are, "
            "who did not make it and whose limits cover it. Split the batch, or ask an administrator."
        )


def still_needed(batch: Batch) -> list[rules.Need]:
    return rules.unfilled(batch.policy, approver_ids(batch))


def approver_ids(batch: Batch) -> list[int]:
    return list(batch.approvals.filter(voided_at=None).values_list("checker_id", flat=True))


def eligible(batch: Batch) -> list[User]:
    checkers = User.objects.filter(
        Q(is_checker=True, profiles=batch.profile) | Q(is_superuser=True), is_active=True
    ).distinct()
    return [user for user in checkers if not why_not(batch, user)]


def why_not(batch: Batch, user: User) -> str:
    """Why this person's approval would not count; "" if it would."""
    return OWN_BATCH if user.pk in maker_ids(batch.pk) else why_not_after(approver_ids(batch), batch, user)


def why_not_after(approvers: Collection[int], batch: Batch, user: User) -> str:
    """`why_not` for someone who is none of its makers. It asks the database nothing."""
    if not user.has_role(Role.CHECKER):
        return "This is for a checker to approve."
    if user.pk in approvers:
        return "You have approved it, and one person counts once."
    if reason := rules.over_limit(batch.policy, user.pk, _totals(batch)):
        return reason
    missing = rules.unfilled(batch.policy, approvers)
    if len(rules.unfilled(batch.policy, [*approvers, user.pk])) == len(missing):
        return f"It needs {rules.in_words(missing)}, and you are not among them."
    return ""


def _totals(batch: Batch) -> Mapping[str, str]:
    totals: Mapping[str, str] = batch.tally.get("all", {}).get("totals", {})
    return totals


class Policies(MasterData):
    name = "policy"
    noun = "policy"
    model = Policy

    def in_words(self, record: Any) -> Mapping[str, str]:
        groups, people = ApproverGroup.objects.in_bulk(), User.objects.in_bulk()
        tiers = (
            f"From {display(Decimal(tier['from_amount']), tier['currency'])}: "
            f"{tier['count']} of {groups[tier['group']] if tier['group'] else 'any checkers'}"
            for tier in record.tiers
        )
        limits = (
            f"{people[each['person']]}: {display(Decimal(each['amount']), each['currency'])}"
            for each in record.limits
        )
        lead = f", {record.days_before} working days before the value date" if record.days_before else ""
        return {
            "Approvals needed": "\n".join(tiers) or "1 checker",
            "Approvers' limits": "\n".join(limits),
            "E-mail the checkers": "Yes" if record.tells_checkers else "No",
            "Cut-off": f"{record.cut_off}{lead}" if record.cut_off else "",
            "Holidays of": record.country,
        }


class ApproverGroups(MasterData):
    name = "approver-group"
    noun = "approver group"
    model = ApproverGroup

    def in_words(self, record: Any) -> Mapping[str, str]:
        return {"Name": record.name, "Members": ", ".join(map(str, record.members.all()))}


POLICIES, APPROVER_GROUPS = Policies(), ApproverGroups()
