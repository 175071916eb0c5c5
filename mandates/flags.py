"""What the bank's answers give cause to look into. A flag goes when its cause does."""

from collections.abc import Collection as Many
from collections.abc import Sequence

from django.db.models import Count, Q

from bankops import bulk
from bankops.batches.models import Batch, RowStatus
from bankops.batches.states import log
from mandates.formats.scb_mandate.india import UMRN
from mandates.models import Collection, Mandate

_IS_GONE = Q(row__status=RowStatus.REJECTED, row__code__in=("1041", "1237", "1243"))  # ended or unknown
_CORRECT_IT = "Ask the bank for the right one, and record it as an amendment that the bank has done already."


def follow_returns(batch: Batch, numbers: Many[int] | None) -> None:
    links = Collection.objects.filter(row__batch=batch, mandate__isnull=False)
    links = links.select_related("row", "mandate").defer("row__content")
    raised = [
        link
        for link in links.filter(_IS_GONE, raises_flag=False)
        if numbers is None or link.row.number in numbers
    ]
    corrected = list(links.filter(raises_flag=True).exclude(_IS_GONE))
    changed = [*raised, *corrected]
    bulk.update(Collection, ("raises_flag",), ((not link.raises_flag, link.pk) for link in changed))
    for lot in bulk.in_lots({link.mandate_id for link in changed}):
        flags = dict.fromkeys(lot, "")
        standing = Collection.objects.filter(mandate__in=lot, raises_flag=True).order_by("pk")
        for link in standing.select_related("row").defer("row__content"):
            flags[link.mandate_id] = f"{link.row.reason} So said the return of {str(link.row).lower()}."
        bulk.update(Mandate, ("flag",), ((flag, pk) for pk, flag in flags.items()))
    for link in raised:
        log(batch, None, "mandate-flagged", f"Flagged {link.mandate}. {link.row.reason}")


def forget_returns(mandates: Sequence[Mandate]) -> None:
    """An accepted request is newer word from the bank than the return that raised the flag."""
    for lot in bulk.in_lots([each.pk for each in mandates if each.flag]):
        Collection.objects.filter(mandate__in=lot).update(raises_flag=False)
        Mandate.objects.filter(pk__in=lot).update(flag="")


def judge_bank_references(batch: Batch) -> None:
    """A result's reference is typed or comes from anyone's sheet, and later requests go by it."""
    on_profile = Mandate.objects.filter(profile=batch.profile)
    active = on_profile.filter(state=Mandate.State.ACTIVE).exclude(bank_reference="").order_by()
    repeated = active.values("bank_reference").annotate(count=Count("pk")).filter(count__gt=1)
    shared = set(repeated.values_list("bank_reference", flat=True))
    concerned = on_profile.filter(
        Q(pk__in=on_profile.filter(requests__row__batch=batch))
        | Q(bank_reference__in=repeated.values("bank_reference"))
        | ~Q(flag="")
    )
    is_india = batch.profile.settings.get("market") == "IN"
    for pk, state, reference, old in list(concerned.values_list("pk", "state", "bank_reference", "flag")):
        flag = ""
        if reference and state == Mandate.State.ACTIVE:
            if reference in shared:
                flag = f"Another mandate has the bank's reference {reference} too. {_CORRECT_IT}"
            elif is_india and not UMRN.fullmatch(reference):
                flag = f"{reference} is no UMRN, which is 4 capital letters and 16 digits. {_CORRECT_IT}"
        if flag != old:
            Mandate.objects.filter(pk=pk).update(flag=flag)
            if flag:
                log(batch, None, "mandate-flagged", f"Flagged {Mandate.objects.get(pk=pk)}. {flag}")
