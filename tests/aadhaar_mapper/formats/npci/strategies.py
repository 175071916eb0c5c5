"""Any valid mapper batch."""

import string
from datetime import date

from hypothesis import strategies as st
from stdnum.verhoeff import calc_check_digit

from tests.support import TODAY

ALPHANUMERIC = string.ascii_letters + string.digits
PRINTABLE = ALPHANUMERIC + string.punctuation + " "

numbers = st.integers(0, 9_999_999).map(lambda rest: f"9999{rest:07}{calc_check_digit(f'9999{rest:07}')}")
iins = st.integers(1, 999_999).map("{:06}".format)


def text(alphabet, length):
    # Ends of a field are where padding goes wrong, so full-length values are drawn on purpose.
    sized = st.text(alphabet, min_size=1, max_size=length) | st.text(
        alphabet, min_size=length, max_size=length
    )
    return sized.filter(str.strip)


@st.composite
def records(draw, layout, number, reference):
    consent = draw(st.dates(date(2012, 1, 1), TODAY))
    separator = draw(st.sampled_from(["", " ", "-"]))
    row = {"aadhaar": separator.join([number[:4], number[4:8], number[8:]]), "consent_date": str(consent)}
    row |= draw(st.fixed_dictionaries({}, optional={"mapped_iin": iins, "reference": st.just(reference)}))
    actions = ["seed", "deactivate"] + {"69": [], "360": ["od", "no consent"], "360-2017": ["od"]}[layout]
    action = draw(st.sampled_from(actions))
    if layout != "69" or draw(st.booleans()):
        row |= {"mandate_flag": "Y", "od_flag": "N"}
    if action == "deactivate":
        return row | {"mapping_status": draw(st.sampled_from(["I", "i", "Inactive"]))}
    if action == "no consent":
        return row | {"mandate_flag": "N", "consent_date": ""}
    if action == "od":
        row |= {"od_flag": "Y", "od_date": str(draw(st.dates(consent, TODAY)))}
    if layout == "360-2017":
        row["previous_iin"] = draw(iins | st.just(""))
    return row | {"mapping_status": draw(st.sampled_from(["", "A"]))}


@st.composite
def valid_batches(draw):
    batch = {
        "layout": draw(st.sampled_from(["69", "360", "360-2017"])),
        "iin": draw(iins),
        "bank_code": draw(text(ALPHANUMERIC, 11)),
        "user_id": draw(st.from_regex(r"[A-Za-z0-9][A-Za-z0-9._]{0,29}", fullmatch=True)),
        "user_name": draw(text(PRINTABLE, 30)),
        "sequence": str(draw(st.integers(1, 99_999))),
        "line_ending": draw(st.sampled_from(["crlf", "lf"])),
    }
    pairs = st.lists(
        st.tuples(numbers, text(PRINTABLE, 15)),
        min_size=1,
        max_size=12,
        unique_by=(lambda pair: pair[0], lambda pair: pair[1].strip()),
    )
    return batch, [draw(records(batch["layout"], *pair)) for pair in draw(pairs)]
