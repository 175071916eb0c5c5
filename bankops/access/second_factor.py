"""Time-based codes (TOTP), with recovery codes. django-otp's devices would store the secret in the clear."""

import base64
import hashlib
import secrets
import time
from datetime import timedelta
from urllib.parse import quote

import qrcode
from django.db import transaction
from django.utils import timezone
from django_otp.oath import TOTP
from qrcode.image.svg import SvgPathImage

from bankops.access.models import SecondFactor, User
from bankops.audit.trail import record
from bankops.encryption import vault
from bankops.refusal import Refused

MOST_FAILURES, PAUSE = 5, timedelta(minutes=15)
_RECOVERY_CODES = 10


def new_secret() -> int:
    """Its id in the vault."""
    (secret_id,) = vault.deposit([base64.b32encode(secrets.token_bytes(20)).decode()]).values()
    return secret_id


def shown(user: User, secret_id: int) -> tuple[str, str]:
    """The secret to type, and as the SVG of a QR code."""
    secret = vault.reveal([secret_id])[secret_id]
    address = f"otpauth://totp/bankops:{quote(user.username)}?secret={secret}&issuer=bankops"
    return secret, qrcode.make(address, image_factory=SvgPathImage).to_string(encoding="unicode")


@transaction.atomic
def enrol(user: User, secret_id: int, code: str) -> list[str]:
    """Gives the recovery codes, this once."""
    if SecondFactor.objects.filter(user=user).exists():
        raise Refused("You have a second factor already. Two administrators can reset it.")
    factor = SecondFactor(user=user, secret_id=secret_id)
    if not _takes(factor, code):
        raise Refused("That is not the code that the app shows now. Check the phone's clock, and try again.")
    recovery = [secrets.token_hex(8) for _ in range(_RECOVERY_CODES)]
    factor.recovery_hashes = list(map(_hashed, recovery))
    factor.save()
    record(user, "second-factor-on", f"{user} turned on a second factor.")
    return recovery


def verify(user: User, code: str) -> None:
    with transaction.atomic():
        factor = SecondFactor.objects.select_for_update().get(user=user)
        if factor.paused_until and timezone.now() < factor.paused_until:
            raise Refused("There have been too many wrong codes. Try again in 15 minutes.")
        if is_recovery := _hashed(code) in factor.recovery_hashes:
            factor.recovery_hashes.remove(_hashed(code))
            record(
                user,
                "recovery-code",
                f"{user} used a recovery code, and has {len(factor.recovery_hashes)} left.",
            )
        is_right = is_recovery or _takes(factor, code)
        factor.failures = 0 if is_right else factor.failures + 1
        factor.paused_until = timezone.now() + PAUSE if factor.failures >= MOST_FAILURES else None
        factor.save()
    if not is_right:
        raise Refused("That code is wrong, or has been used. Wait for the next one.")


def _takes(factor: SecondFactor, code: str) -> bool:
    """Each code works once."""
    totp = TOTP(base64.b32decode(vault.reveal([factor.secret_id])[factor.secret_id]))
    totp.time = time.time()
    code = code.replace(" ", "")
    if not (
        code.isdecimal() and len(code) == totp.digits and totp.verify(int(code), 1, factor.last_step + 1)
    ):
        return False
    factor.last_step = totp.t()
    return True


def _hashed(code: str) -> str:
    return hashlib.sha256(code.strip().lower().encode()).hexdigest()
