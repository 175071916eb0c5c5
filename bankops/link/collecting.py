"""Fetches the bank's answers, and hands each to the same reading as an upload."""

import hashlib
import posixpath
from collections.abc import Sequence
from datetime import timedelta
from fnmatch import fnmatchcase
from operator import attrgetter

from django.db import transaction
from django.utils import timezone

from bankops.access.models import User
from bankops.audit.trail import record
from bankops.batches.answers.receiving import read_job
from bankops.batches.models import ReturnedFile
from bankops.encryption import files
from bankops.encryption.models import StoredFile
from bankops.jobs.queue import enqueue
from bankops.link import pgp
from bankops.link.models import Arrival, Link
from bankops.link.places import Listed, Place, doing, in_words, reach
from bankops.refusal import Refused

SETTLING = timedelta(seconds=30)
MOST_BYTES = 200_000_000
_UNFINISHED = (".part", ".filepart", ".partial", ".tmp")
_COLLECTOR = "the bank link"  # no person can have a user name with spaces
_State = Arrival.State


def collect(link: Link) -> None:
    _try_refused_again(link)
    faults = []
    with reach(link) as place:
        with doing(f"list {link.inbox}"):
            answers = [listed for listed in place.files(link.inbox) if _is_answer(link, listed)]
        for listed, arrival in _settled(link, answers):
            try:
                _fetch(link, place, listed, arrival)
            except OSError as fault:  # one file must not hold up the others
                faults.append(f"Could not fetch {arrival}: {in_words(fault)}")
    if faults:
        raise OSError(faults[0])


def _try_refused_again(link: Link) -> None:
    """Once after each change to the link, which may have brought the right key."""
    for arrival in Arrival.objects.filter(link=link, state=_State.REFUSED, link_revision__lt=link.revision):
        if arrival.refused:
            _take(link, arrival, files.read(arrival.refused))


def _settled(link: Link, answers: Sequence[Listed]) -> list[tuple[Listed, Arrival]]:
    """Notes each file that is new or has changed, and gives those that have stood still, the oldest first."""
    arrivals, now = Arrival.objects.filter(link=link), timezone.now()
    present = {_mark(listed): listed for listed in sorted(answers, key=attrgetter("changed", "name"))}
    settling = {arrival.mark: arrival for arrival in arrivals.filter(state=_State.SETTLING)}
    for mark in settling.keys() - present.keys():
        settling[mark].delete()
    known = set(arrivals.values_list("mark", flat=True))
    settled = []
    for mark, listed in present.items():
        if mark not in known:
            first_sight = {"name": files.safe_name(listed.name), "seen_at": now}
            arrivals.get_or_create(link=link, mark=mark, defaults=first_sight)
        elif mark in settling and now - settling[mark].seen_at >= SETTLING:
            settled.append((listed, settling[mark]))
    return settled


def _is_answer(link: Link, listed: Listed) -> bool:
    name = listed.name.lower()
    is_unfinished = not listed.size or name.startswith(".") or name.endswith(_UNFINISHED)
    return not is_unfinished and fnmatchcase(name, link.pattern.lower())


def _mark(listed: Listed) -> str:
    return hashlib.sha256(ascii(tuple(listed)).encode()).hexdigest()


def _fetch(link: Link, place: Place, listed: Listed, arrival: Arrival) -> None:
    if listed.size > MOST_BYTES:
        _refuse(link, arrival, f"It is larger than {MOST_BYTES // 10**6} MB.", None)
        return
    content = place.read(posixpath.join(link.inbox, listed.name), listed.size + 1)
    if len(content) != listed.size:
        raise OSError("Its size is not the one listed")
    _take(link, arrival, content)


def _take(link: Link, arrival: Arrival, content: bytes) -> None:
    try:
        name, plain = pgp.unseal(link, arrival.name, content, MOST_BYTES)
    except Refused as refusal:
        _refuse(link, arrival, str(refusal), content)
        return
    sharing = _sharing(link)
    digest = hashlib.sha256(plain).hexdigest()
    copies = Arrival.objects.filter(
        link__in=sharing, answer__stored__sha256=digest, answer__stored__name=name
    )
    stored = None if copies.exists() else files.store(name, plain)
    with transaction.atomic():
        _lock(sharing)
        if stored is None or copies.exists():  # asked again, now that no other link can take it
            Arrival.objects.filter(pk=arrival.pk, answer=None).update(state=_State.REPEATED, problem="")
            return
        arrival.answer = _hand_in(link, stored, sharing)
        arrival.state, arrival.problem = _State.TAKEN, ""
        arrival.save()


def _lock(links: Sequence[Link]) -> None:
    list(Link.objects.select_for_update().filter(pk__in=[link.pk for link in links]).order_by("pk"))


def _hand_in(link: Link, stored: StoredFile, sharing: Sequence[Link]) -> ReturnedFile:
    """As a person's upload would be, for the profiles of all the links that share the folder."""
    stored.save()
    no_login = {"is_active": False, "password": "!"}
    collector, _ = User.objects.get_or_create(username=_COLLECTOR, defaults=no_login)
    choices = {"link": [each.profile_id for each in sharing]}
    answer = ReturnedFile.objects.create(stored=stored, uploaded_by=collector, choices=choices)
    answer.job = enqueue(read_job, answer.pk, f"Read answer {answer.pk}", None, link.profile_id)
    answer.save()
    signed = ", signed with the bank's key" if link.verifies else ""
    text = f"Answer {answer.pk}. Collected it over the bank link, with SHA-256 {stored.sha256}{signed}."
    record(None, "answer-collected", text, profile_id=link.profile_id)
    return answer


def _sharing(link: Link) -> list[Link]:
    """A bank often puts the answers for all of a customer's accounts in one folder."""
    same = ("way", "host", "port", "username", "inbox", "bank_key", "verifies")
    return list(Link.objects.filter(**{name: getattr(link, name) for name in same})) or [link]


def _refuse(link: Link, arrival: Arrival, problem: str, content: bytes | None) -> None:
    stored = arrival.refused
    if content and stored is None:
        stored = files.store(arrival.name, content)
    with transaction.atomic():
        if stored:
            stored.save()
        arrival.state, arrival.problem = _State.REFUSED, problem
        arrival.refused, arrival.link_revision = stored, link.revision
        arrival.save()
        record(None, "answer-refused", f"Did not apply {arrival}. {problem}", profile_id=link.profile_id)
