"""Template filters that every page may use."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from django.template import Library
from django.utils import timezone

from bankops.records.money import display

register = Library()


@register.filter
def money(amount: str | Decimal, currency: str) -> str:
    return display(Decimal(amount), currency) if amount != "" else ""


@register.filter
def totals(by_currency: Mapping[str, str] | None) -> str:
    """Currencies are never added together."""
    return " and ".join(money(amount, currency) for currency, amount in sorted((by_currency or {}).items()))


@register.filter
def moment(when: datetime | None) -> str:
    return f"{timezone.localtime(when):%d %b %Y, %H:%M %Z}" if when else ""


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


register.filter(count_of)
