"""What an answer comes to once it is matched, and the reasons for which it may get no further."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bankops.records.answers import Outcome, Status
from bankops.records.findings import Finding

_MOST_NOTES = 50


@dataclass
class Results:
    title: str
    outcomes: dict[int, dict[int, Outcome]]  # by batch id, then by row number
    verdict: str = ""
    reason: str = ""
    advice: str = ""
    is_acknowledgement: bool = False
    by_hand: str = ""  # what a person did to get here: failures then take a second person
    notes: list[str] = field(default_factory=list)

    def identity(self, sha256: str) -> str:
        """The same bytes under another name can mean something else, as with UOB's R and F."""
        return hashlib.sha256(f"{sha256} {self.verdict} {self.reason}".encode()).hexdigest()

    def dumps(self) -> bytes:
        return json.dumps(vars(self)).encode()

    @classmethod
    def loads(cls, content: bytes) -> "Results":
        stored = json.loads(content)
        outcomes = {
            int(batch_id): {int(number): Outcome(Status(each[0]), *each[1:]) for number, each in rows.items()}
            for batch_id, rows in stored.pop("outcomes").items()
        }
        return cls(outcomes=outcomes, **stored)


@dataclass
class Stop(Exception):  # noqa: N818
    """The answer is not applied: it cannot be read, or it is held until a person answers the question."""

    message: str
    title: str = ""
    question: Mapping[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    profile_ids: Iterable[int] = ()


def as_notes(findings: Iterable[Finding], unit: str = "Line") -> list[str]:
    notes = [(f"{unit} {each.row}: " if each.row else "") + each.message for each in findings]
    return shortened(notes)


def shortened(notes: list[str]) -> list[str]:
    return (
        notes
        if len(notes) <= _MOST_NOTES
        else [*notes[:_MOST_NOTES], f"And {len(notes) - _MOST_NOTES:,} more."]
    )
