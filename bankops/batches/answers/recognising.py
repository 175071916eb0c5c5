"""Tells what a returned file is, and hands it to the bank's format or to the reader of status sheets."""

from datetime import date

from bankops.access.models import User
from bankops.batches.answers import matching, status_sheets
from bankops.batches.answers.results import Results, Stop
from bankops.batches.attachments import ending_by_content
from bankops.batches.models import BankProfile, Batch, ReturnedFile
from bankops.encryption import files
from bankops.records.documents import Document
from bankops.records.files import recognise
from bankops.records.format import Kind
from bankops.records.registry import all_formats
from bankops.records.rows import Settings
from bankops.records.settings import clean_settings

_PGP_STARTS = (b"-----BEGIN PGP", b"\x84", b"\x85", b"\xc1")  # armour, or a packet with a session key


def results_of(returned: ReturnedFile, user: User) -> Results:
    """Raises `Stop` where it gets no further."""
    content = files.read(returned.stored)
    if not content.strip():
        raise Stop("The file is empty. Get it from the bank again.")
    document = Document.of(returned.stored.name, content, Settings(today=date.today()))
    found = recognise(document, all_formats())
    if found is None:
        return _as_status_sheet(returned, content)
    bank_format, kind = found
    if kind is Kind.BANK_FILE and not bank_format.echoes_files:
        raise Stop(f"This is a {bank_format.title} file for the bank, not the bank's answer to one.")
    document.settings, _ = clean_settings(bank_format.settings, {}, date.today(), complete=False)
    results = matching.match(returned, bank_format, document)
    _stop_if_anothers(returned, results, user)
    return results


def _stop_if_anothers(returned: ReturnedFile, results: Results, user: User) -> None:
    (batch_id,) = results.outcomes
    owner = Batch.objects.get(pk=batch_id).profile_id
    collected_for = returned.choices.get("link", ())  # the profiles whose link brought it in
    if owner not in (*user.profile_ids(), *collected_for):
        message = (
            "It answers a batch of a bank profile that its uploader may not use. "
            "Someone who may can try it again."
        )
        raise Stop(message, results.title, {"ask": "batch", "batches": []}, profile_ids=[owner])


def _as_status_sheet(returned: ReturnedFile, content: bytes) -> Results:
    if content.startswith(_PGP_STARTS):
        raise Stop("This file is encrypted with PGP. Decrypt it, and upload what comes out.")
    if ending_by_content(content):
        raise Stop(
            "This is a picture or a PDF, not an answer in any bank's format. "
            "Ask the bank for the file itself."
        )
    profile = BankProfile.objects.filter(pk=returned.choices.get("profile")).first()
    if profile is None:
        message = "This is not an answer in any bank's own format. If it is a status sheet, say whose it is."
        raise Stop(message, question={"ask": "profile"})
    return status_sheets.match(returned, profile, content)
