"""Each entry is sealed together with the seal before it, so none can be changed, removed or moved unseen."""

import json
from collections.abc import Iterator

from bankops.audit.models import Entry, Head
from bankops.encryption.keys import Key, all_keys, current_key


def append(entry: Entry) -> None:
    """The head's lock puts entries in one order, that of their commits."""
    Head.objects.get_or_create(pk=1)
    head, key = Head.objects.select_for_update().get(pk=1), current_key()
    entry.number, entry.key_id = head.number + 1, key.id
    entry.seal = _seal(key, head.seal, entry)
    entry.save()
    Head.objects.update(number=entry.number, seal=entry.seal, signature=_signature(key, entry))


def faults() -> Iterator[str]:
    keys = {key.id: key for key in all_keys()}
    head = Head.objects.first() or Head()  # first, since entries may be added while we read
    last = Entry(number=0, seal="")
    for entry in Entry.objects.filter(number__lte=head.number).order_by("number").iterator():
        if entry.number != last.number + 1:
            yield f"Entries {last.number + 1} to {entry.number - 1} were removed."
        elif entry.key_id not in keys or entry.seal != _seal(keys[entry.key_id], last.seal, entry):
            yield f"Entry {entry.number} was changed or moved, or the one before it was."
        last = entry
    is_signed = last.key_id in keys and head.signature == _signature(keys[last.key_id], last)
    if (head.number or Entry.objects.exists()) and not (is_signed and head.seal == last.seal):
        yield f"The trail does not end where its head says: entries after {last.number} were removed."
    elif Entry.objects.filter(number__gt=Head.objects.values("number")[:1]).exists():
        yield f"There are entries after the head, {head.number}."


def head_in_words() -> str:
    head = Head.objects.first() or Head()
    return f"{head.number}:{head.seal}"


def holds(earlier_head: str) -> bool:
    """Whether the trail still passes through a head that was kept elsewhere."""
    number, _, seal = earlier_head.partition(":")
    return (
        number.isdecimal()
        and len(number) < 18
        and Entry.objects.filter(number=int(number), seal=seal).exists()
    )


def _seal(key: Key, previous: str, entry: Entry) -> str:
    moment = entry.at.timestamp()
    content = [
        previous,
        entry.number,
        f"{moment:.6f}",
        entry.actor_id,
        entry.actor_name,
        entry.action,
        entry.text,
    ]
    return key.sign("audit entry", json.dumps([*content, entry.changes, entry.batch_id, entry.profile_id]))


def _signature(key: Key, last: Entry) -> str:
    return key.sign("audit head", f"{last.number} {last.seal}")
