"""Tests a link's approved settings, and leaves the bank nothing to act on."""

import posixpath
import uuid

from bankops.link import pgp
from bankops.link.models import Link
from bankops.link.places import doing, reach
from bankops.refusal import Refused


def try_link(link: Link) -> str:
    """Says what works, or refuses with the first thing that is wrong."""
    if not link.is_on:
        raise Refused("This profile has no link to test.")
    pgp.seal(link, "", b"")  # refuses a key that cannot be used
    name, folder = f".bankops-test-{uuid.uuid4().hex[:12]}", link.upload_folder
    first, second = (posixpath.join(folder, name + ending) for ending in (".part", "-2.part"))
    try:
        with reach(link) as place:
            with doing(f"find {link.outbox}"):
                if not place.has(link.outbox):
                    raise FileNotFoundError("There is no such folder")
            with doing(f"write, rename and remove a test file in {folder}"):
                place.write(first, b"")
                place.rename(first, second)
                place.remove(second)
            if link.inbox:
                with doing(f"list {link.inbox}"):
                    place.files(link.inbox)
    except OSError as fault:
        raise Refused(str(fault)) from fault
    return "The link works: a test file was written, renamed and removed."
