"""Who must approve a batch. No Django: a policy is frozen on the batch as plain data when it is submitted."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import TypedDict

from bankops.records.money import display


class Tier(TypedDict):
    currency: str  # "" for any
    from_amount: str
    count: int
    group: int | None  # None for any checker


class Need(TypedDict):
    count: int
    group: str
    people: list[int] | None  # None for any checker


class Frozen(TypedDict):
    needs: list[Need]
    limits: dict[str, dict[str, str]]  # by person's id, then by currency


ONE_CHECKER = Frozen(needs=[Need(count=1, group="", people=None)], limits={})


def counts_needed(tiers: Sequence[Tier], totals: Mapping[str, str]) -> dict[int | None, int]:
    """How many from each group. Each currency's total reaches its highest tiers, and all of those apply."""
    needed: dict[int | None, int] = {}
    for currency, total in (totals or {"": "0"}).items():
        for tier in _reached(tiers, currency, Decimal(total)):
            needed[tier["group"]] = max(needed.get(tier["group"], 0), tier["count"])
    return needed or {None: 1}


def _reached(tiers: Sequence[Tier], currency: str, total: Decimal) -> list[Tier]:
    """A currency's own tiers add to those for any currency."""
    named = {tier["currency"] for tier in tiers}
    if currency and not named & {currency, ""}:  # a currency that the policy forgot is no way around it
        return [tier for other in named for tier in _highest(tiers, other, Decimal("Infinity"))]
    return [*_highest(tiers, currency, total), *_highest(tiers, "", total)]


def _highest(tiers: Sequence[Tier], currency: str, total: Decimal) -> list[Tier]:
    reached = [
        tier for tier in tiers if tier["currency"] == currency and Decimal(tier["from_amount"]) <= total
    ]
    highest = max((Decimal(tier["from_amount"]) for tier in reached), default=None)
    return [tier for tier in reached if Decimal(tier["from_amount"]) == highest]


def over_limit(policy: Frozen, person: int, totals: Mapping[str, str]) -> str:
    """Someone with any limit may approve only the currencies that they have one in."""
    if (limits := policy["limits"].get(str(person))) is None:
        return ""
    for currency, total in totals.items():
        if currency not in limits:
            return f"You have no approval limit in {currency}."
        if Decimal(total) > Decimal(limits[currency]):
            return f"This is over your limit of {display(Decimal(limits[currency]), currency)}."
    return ""


def unfilled(policy: Frozen, approvers: Collection[int]) -> list[Need]:
    """What is still needed once each approver has the one place where they help most."""
    places = [need for need in policy["needs"] for _ in range(need["count"])]
    places.sort(key=lambda need: need["people"] is None)
    seated: dict[int, int] = {}

    def seat(person: int, tried: set[int]) -> bool:
        for place, need in enumerate(places):
            if place not in tried and (need["people"] is None or person in need["people"]):
                tried.add(place)
                if place not in seated or seat(seated[place], tried):
                    seated[place] = person
                    return True
        return False

    for person in approvers:
        seat(person, set())
    return [need for place, need in enumerate(places) if place not in seated]


def in_words(needs: Sequence[Need]) -> str:
    """Of a list that has each need once for every place."""
    groups = [need["group"] for need in needs]
    return " and ".join(
        f"{groups.count(group)} from {group}"
        if group
        else f"{groups.count(group)} checker{'s' * (groups.count(group) > 1)}"
        for group in dict.fromkeys(groups)
    )
