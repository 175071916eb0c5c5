"""Fetches the bank's answers, and hands each to the same reading as an upload."""

import hashlib
import posixpath
from datetime import timedelta
from fnmatch import fnmatchcase

from django.db import transaction
from django.utils import timezone

from bankops.access.models import User
from bankops.audit.trail import record
from bankops.batches.answers.receiving import read_job
from bankops.batches.models import ReturnedFile
from bankops.encryption import files
from bankops.jobs.queue import enqueue
from bankops.link import pgp
from bankops.link.models import Arrival, Link
from bankops.link.places import Listed, Place, doing, in_words, reach
from bankops.refusal import Refused

SETTLING = timedelta(seconds=30)
MOST_BYTES = 200 << 20
_UNFINISHED = (".part", ".filepart", ".partial", ".tmp")
_COLLECTOR = "the bank link"  # no person can have a user name with spaces
_State = Arrival.State


def collect(link: Link) -> None:
    arrivals = Arrival.objects.filter(link=link)
    for arrival in arrivals.filter(state=_State.REFUSED, link_revision__lt=link.revision):
        if arrival.refused:  # the change may have brought the right key
            _take(link, arrival, files.read(arrival.refused))
    with reach(link) as place:
        with doing(f"list {link.inbox}"):
            present = {_mark(each): each for each in place.files(link.inbox) if _is_answer(link, each)}
        settling = {each.mark: each for each in arrivals.filter(state=_State.SETTLING)}
        for mark in settling.keys() - present.keys():
            settling[mark].delete()
        known, faults = set(arrivals.values_list("mark", flat=True)), []
        for mark, listed in sorted(present.items(), key=lambda pair: (pair[1].changed, pair[1].name)):
            if mark not in known:
                name = files.safe_name(listed.name)
                arrivals.get_or_create(
                    link=link, mark=mark, defaults={"name": name, "seen_at": timezone.now()}
                )
            elif mark in settling and timezone.now() - settling[mark].seen_at >= SETTLING:
                try:
                    _fetch(link, place, listed, settling[mark])
                except OSError as fault:  # one file must not hold up the others
                    faults.append(f"Could not fetch {settling[mark]}: {in_words(fault)}")
    if faults:
        raise OSError(faults[0])


def _is_answer(link: Link, listed: Listed) -> bool:
    name = listed.name.lower()
    is_unfinished = not listed.size or name.startswith(".") or name.endswith(_UNFINISHED)
    return not is_unfinished and fnmatchcase(name, link.pattern.lower())


def _mark(listed: Listed) -> str:
    return hashlib.sha256(ascii(tuple(listed)).encode()).hexdigest()


def _fetch(link: Link, place: Place, listed: Listed, arrival: Arrival) -> None:
    if listed.size > MOST_BYTES:
        _refuse(link, arrival, f"It is larger than {MOST_BYTES >> 20} MB.", None)
        return
    content = place.read(posixpath.join(link.inbox, listed.name), listed.size + 1)
    if len(content) != listed.size:
        raise OSError("Its size is not the one listed")
    _take(link, arrival, content)


def _take(link: Link, arrival: Arrival, content: bytes) -> None:
    try:
        name, plain = pgp.unseal(link, arrival.name, content)
    except Refused as refusal:
        _refuse(link, arrival, str(refusal), content)
        return
    sharing = _sharing(link)
    earlier = Arrival.objects.filter(
        link__in=sharing, answer__stored__sha256=hashlib.sha256(plain).hexdigest(), answer__stored__name=name
    )
    stored = None if earlier.exists() else files.store(name, plain)
    with transaction.atomic():
        list(Link.objects.select_for_update().filter(pk__in=[each.pk for each in sharing]).order_by("pk"))
        if stored is None or earlier.exists():
            Arrival.objects.filter(pk=arrival.pk, answer=None).update(state=_State.REPEATED, problem="")
            return
        stored.save()
        collector, _ = User.objects.get_or_create(
            username=_COLLECTOR, defaults={"is_active": False, "password": "!"}
        )
        answer = ReturnedFile.objects.create(
            stored=stored, uploaded_by=collector, choices={"link": [each.profile_id for each in sharing]}
        )
        answer.job = enqueue(read_job, answer.pk, f"Read answer {answer.pk}", None, link.profile_id)
        answer.save()
        arrival.state, arrival.answer, arrival.problem = _State.TAKEN, answer, ""
        arrival.save()
        signed = ", signed with the bank's key" if link.verifies else ""
        text = f"Answer {answer.pk}. Collected it over the bank link, with SHA-256 {stored.sha256}{signed}."
        record(None, "answer-collected", text, profile_id=link.profile_id)


def _sharing(link: Link) -> list[Link]:
    """A bank often puts the answers for all of a customer's accounts in one folder."""
    same = ("way", "host", "port", "username", "inbox", "bank_key", "verifies")
    return list(Link.objects.filter(**{name: getattr(link, name) for name in same})) or [link]


def _refuse(link: Link, arrival: Arrival, problem: str, content: bytes | None) -> None:
    stored = arrival.refused or (files.store(arrival.name, content) if content else None)
    with transaction.atomic():
        if stored:
            stored.save()
        arrival.state, arrival.problem = _State.REFUSED, problem
        arrival.refused, arrival.link_revision = stored, link.revision
        arrival.save()
        record(None, "answer-refused", f"Did not apply {arrival}. {problem}", profile_id=link.profile_id)
