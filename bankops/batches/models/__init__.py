from bankops.batches.models.batches import Batch, FormToken, State
from bankops.batches.models.files import AppliedAnswer, Attachment, BankFile, FileNumber, Hold, ReturnedFile
from bankops.batches.models.policies import ApproverGroup, Holiday, Policy
from bankops.batches.models.profiles import BankProfile, SheetMapping
from bankops.batches.models.rows import FAILURES, FLAG, BatchFinding, BatchRow, Claim, RowStatus

__all__ = [
    "FAILURES",
    "FLAG",
    "AppliedAnswer",
    "ApproverGroup",
    "Attachment",
    "BankFile",
    "BankProfile",
    "Batch",
    "BatchFinding",
    "BatchRow",
    "Claim",
    "FileNumber",
    "FormToken",
    "Hold",
    "Holiday",
    "Policy",
    "ReturnedFile",
    "RowStatus",
    "SheetMapping",
    "State",
]
