from bankops.batches.models.batches import Batch, FormToken, State
from bankops.batches.models.files import AppliedAnswer, Attachment, BankFile, FileNumber, ReturnedFile
from bankops.batches.models.profiles import BankProfile, SheetMapping
from bankops.batches.models.rows import FAILURES, BatchFinding, BatchRow, Claim, RowStatus

__all__ = [
    "FAILURES",
    "AppliedAnswer",
    "Attachment",
    "BankFile",
    "BankProfile",
    "Batch",
    "BatchFinding",
    "BatchRow",
    "Claim",
    "FileNumber",
    "FormToken",
    "ReturnedFile",
    "RowStatus",
    "SheetMapping",
    "State",
]
