"""E-mail from a job, one message to each person."""

import logging
from collections.abc import Iterable
from smtplib import SMTPRecipientsRefused

from django.core.mail import send_mail

from bankops.jobs.running import TryLaterError

_logger = logging.getLogger(__name__)


class MailServerError(TryLaterError, OSError):
    """A job waits it out, and names the mail server as the cause."""


def mail_each(addresses: Iterable[str], subject: str, body: str) -> None:
    """An address that the server refuses must not hold up the others, or have them told again."""
    for address in addresses:
        try:
            send_mail(subject, body, None, [address])
        except SMTPRecipientsRefused:
            _logger.warning("The mail server refused the address %s", address)
        except OSError as fault:  # which every fault of SMTP is
            raise MailServerError(f"The mail server did not take the message: {fault}") from fault
