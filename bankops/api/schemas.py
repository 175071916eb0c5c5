"""What goes in and out. All of it is public: a field may be added, and none renamed or removed."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, SkipValidation

from bankops.api.errors import STATUSES
from bankops.batches.models import State
from bankops.records import findings

LARGEST_ID = 2**31 - 1


class Given(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class NewBatch(Given):
    profile: int = Field(ge=0, le=LARGEST_ID)
    kind: str = Field(examples=["payments"])
    title: str = Field("", max_length=200, description="For the checker. The bank does not see it.")
    settings: dict[str, str] = Field({}, description="Over the profile's own for new batches.")


class NewBatchOfRows(NewBatch):
    # `incoming.rows_of` judges each, so that a fault is told by row and field.
    rows: list[Annotated[dict[str, str | list[dict[str, str]]], SkipValidation]] = Field(
        min_length=1, description="Strings by field key. Lines, such as invoices, are a list under their key."
    )


class Seen(Given):
    version: int = Field(description="The batch's version as you last read it.")


class Cancellation(Seen):
    reason: str = Field(max_length=500, pattern=r"\S")


class Paging(BaseModel):
    after: int = Field(0, ge=0, le=2**63 - 1, description="The `next` of the page before.")
    limit: int = Field(500, ge=1, le=1000)


class Finding(BaseModel):
    severity: findings.Severity
    code: str
    row: int | None = Field(description="As the sheet shows it. JSON rows and their lines count from 1.")
    column: str | None
    message: str
    worksheet: str
    cell: str
    value: str
    key: str = Field(description="The field's or setting's key.")
    parent_row: int | None = Field(description="On a line, such as an invoice: the row that it is under.")

    @classmethod
    def of(cls, finding: findings.Finding) -> "Finding":
        return cls.model_validate(finding, from_attributes=True)


class Error(BaseModel):
    code: str = Field(description=", ".join(f"`{code}` ({status})" for code, status in STATUSES.items()))
    message: str
    findings: list[Finding]


class Findings(BaseModel):
    findings: list[Finding]
    next: int | None


class Tally(BaseModel):
    count: int = 0
    totals: Mapping[str, str] = Field({}, description="By currency.")


class Batch(BaseModel):
    id: int
    profile: int
    kind: str
    title: str
    settings: Mapping[str, str]
    state: State
    version: int
    busy: bool = Field(description="It is being read, checked or written. Ask again shortly.")
    problem: str = Field(description="Why that work stopped, or why rows may have gone through twice.")
    comment: str = Field(description="Why it came back, was split, was cancelled or was refused.")
    parts: list[int] = Field(description="If too large for one file: every batch with its rows. Submit each.")
    errors: int
    warnings: int
    rows: Tally
    outcomes: Mapping[str, Tally] = Field(description="By status.")
    created_at: datetime
    sent_at: datetime | None


class Outcome(BaseModel):
    row: int
    status: Literal["unanswered", "accepted", "rejected", "pending", "stopped", "left_out", "cancelled"]
    code: str
    reason: str
    reference: str
    needs_confirmation: bool = Field(description="The failure may not be one. Do not pay the row again.")
    returned: bool = Field(description="It was accepted before it failed.")
    retried_in: int | None = Field(description="The batch in which a person is sending the row again.")
    bank_reference: str
    name: str
    account: str
    amount: str
    currency: str


class Outcomes(BaseModel):
    outcomes: list[Outcome]
    next: int | None


class Profile(BaseModel):
    id: int
    name: str
    format: str
    kinds: list[str]


class Profiles(BaseModel):
    profiles: list[Profile]


class Column(BaseModel):
    key: str
    title: str
    required: bool = Field(description="Always. Others may be needed in some rows.")
    takes: str
    default: str
    choices: Mapping[str, str]


class Kind(BaseModel):
    settings: list[Column]
    fields: list[Column]
    lines: Mapping[str, list[Column]]
