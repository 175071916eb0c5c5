"""What the second person sees before results that rest on someone's word are applied."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from bankops import bulk
from bankops.batches.answers.precedence import FAILED
from bankops.batches.answers.results import Results
from bankops.batches.models import BatchRow, ReturnedFile
from bankops.encryption import files

_MOST_SHOWN = 500


def results_for_review(returned: ReturnedFile) -> Mapping[str, Any]:
    if returned.results is None:
        return {}
    results = Results.loads(files.read(returned.results))
    listed = [
        (batch_id, *pair) for batch_id, outcomes in results.outcomes.items() for pair in outcomes.items()
    ]
    shown = sorted(listed, key=lambda each: each[2].status not in FAILED)[:_MOST_SHOWN]
    rows = {
        (row.batch_id, row.number): row
        for lot in bulk.in_lots({number for _, number, _ in shown})
        for row in BatchRow.objects.filter(batch_id__in=results.outcomes, number__in=lot).defer("content")
    }
    return {
        "returned": returned,
        "counts": sorted(Counter(outcome.status for _, _, outcome in listed).items()),
        "results": [(rows[batch_id, number], outcome) for batch_id, number, outcome in shown],
        "not_shown": len(listed) - len(shown),
        "words": sorted(returned.choices.get("words", {}).items()),
    }
