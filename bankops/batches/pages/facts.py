"""What a batch's page and its printed summary both say of it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bankops.batches.forms.declared import in_words
from bankops.batches.kinds import Terms
from bankops.batches.models import Batch, RowStatus
from bankops.records.settings import Scope


class Figure(NamedTuple):
    status: str
    words: str
    rows: int
    totals: Mapping[str, str]


def facts_of(terms: Terms) -> Iterator[tuple[str, str]]:
    """The account, and the batch's settings."""
    declared = terms.profile.bank_format.settings
    of_account = [each for each in declared if each.scope is Scope.PROFILE and each.field.required]
    for setting in (*of_account, *terms.kind.batch_settings(terms.profile)):
        value = terms.settings[setting.field.key]
        is_unused_option = value == "false" and setting in terms.kind.own_settings
        if value and not is_unused_option:
            yield setting.field.title, in_words(setting.field, value)


def outcomes_of(batch: Batch, terms: Terms) -> Iterator[Figure]:
    for status in RowStatus:
        if status == RowStatus.OPEN and not batch.has_outcomes:
            continue  # it would only repeat the batch's own count
        group = status or "open"
        words = terms.kind.accepted_word if status == RowStatus.ACCEPTED else status.label
        if count := batch.count_in(group):
            yield Figure(group, words, count, batch.totals_in(group))
