"""A profile's approval policy: changing it, freezing it on a batch, and who may approve under it."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Q

from bankops.access.models import Role, User
from bankops.approvals import policy as rules
from bankops.approvals.master_data import MasterData, yes_or_no
from bankops.approvals.signing import OWN_BATCH, maker_ids
from bankops.batches.models import ApproverGroup, BankProfile, Batch, Policy
from bankops.records.money import display
from bankops.records.wording import count_of
from bankops.refusal import Refused


def policy_of(profile: BankProfile) -> Policy:
    return Policy.objects.filter(profile=profile).first() or Policy(profile=profile)


def freeze(batch: Batch) -> None:
    """Copies the policy onto a batch that is being submitted."""
    policy = policy_of(batch.profile)
    counts = rules.counts_needed(policy.tiers, _totals(batch))
    limits: dict[str, dict[str, str]] = {}
    for limit in policy.limits:
        limits.setdefault(str(limit["person"]), {})[limit["currency"]] = limit["amount"]
    needs = [_need(count, group_id) for group_id, count in counts.items()]
    batch.policy = rules.Frozen(needs=needs, limits=limits)
    if batch.policy == rules.ONE_CHECKER:  # it can wait for a checker who is yet to be added
        return
    if missing := rules.unfilled(batch.policy, [checker.pk for checker in eligible(batch)]):
        raise Refused(
            f"No one could approve it: the policy needs {rules.in_words(missing)} more than there are, "
            "who did not make it and whose limits cover it. Split the batch, or ask an administrator."
        )


def _need(count: int, group_id: int | None) -> rules.Need:
    if group_id is None:
        return rules.Need(count=count, group="", people=None)
    group = ApproverGroup.objects.get(pk=group_id)
    return rules.Need(count=count, group=group.name, people=list(group.members.values_list("pk", flat=True)))


def still_needed(batch: Batch) -> list[rules.Need]:
    return rules.unfilled(batch.policy, approver_ids(batch))


def approver_ids(batch: Batch) -> list[int]:
    return list(batch.approvals.filter(voided_at=None).values_list("checker_id", flat=True))


def eligible(batch: Batch) -> list[User]:
    """Those whose approval would count now."""
    checks_here = Q(is_checker=True, profiles=batch.profile) | Q(is_superuser=True)
    checkers = User.objects.filter(checks_here, is_active=True).distinct()
    return [user for user in checkers if not why_not(batch, user)]


def why_not(batch: Batch, user: User) -> str:
    """Why this person's approval would not count; "" if it would."""
    if user.pk in maker_ids(batch.pk):
        return OWN_BATCH
    return why_not_after(approver_ids(batch), batch, user)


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

    def before(self, record: Any, values: Mapping[str, Any]) -> Mapping[str, str]:
        """A profile has the usual policy even before one is stored."""
        return self.in_words(record)

    def in_words(self, record: Any) -> Mapping[str, str]:
        return {
            "Approvals needed": "\n".join(map(_tier_in_words, record.tiers)) or "1 checker",
            "Approvers' limits": "\n".join(map(_limit_in_words, record.limits)),
            "E-mail the checkers": yes_or_no(record.tells_checkers),
            "Cut-off": _cut_off_in_words(record),
            "Holidays of": record.country,
        }


def _tier_in_words(tier: rules.Tier) -> str:
    total = display(Decimal(tier["from_amount"]), tier["currency"])
    if not tier["currency"]:
        total += " in any currency"
    group = ApproverGroup.objects.get(pk=tier["group"]).name if tier["group"] else ""
    return f"From {total}: {rules.approvers_in_words(tier['count'], group)}"


def _limit_in_words(limit: rules.Limit) -> str:
    return f"{User.objects.get(pk=limit['person'])}: {display(Decimal(limit['amount']), limit['currency'])}"


def _cut_off_in_words(policy: Policy) -> str:
    if policy.cut_off and policy.days_before:
        return f"{policy.cut_off}, {count_of(policy.days_before, 'working day')} before the value date"
    return policy.cut_off


class ApproverGroups(MasterData):
    name = "approver-group"
    noun = "approver group"
    model = ApproverGroup

    def in_words(self, record: Any) -> Mapping[str, str]:
        return {"Name": record.name, "Members": ", ".join(map(str, record.members.all()))}


POLICIES = Policies()
APPROVER_GROUPS = ApproverGroups()
