"""Any valid batch of mandates, in any market."""

import string
from datetime import timedelta
from decimal import Decimal

from hypothesis import strategies as st

from bankops.records.money import decimals_of
from mandates.formats.scb_mandate.markets import MARKETS
from tests.support import TODAY

PRINTABLE = string.ascii_letters + string.digits + string.punctuation.replace('"', "") + " "
LOCAL = PRINTABLE + "陳大文अनिलशर्माéñ“”𠮷محمد"


def text(length, alphabet=PRINTABLE):
    full = st.text("ab ,", min_size=length, max_size=length)
    return (st.text(alphabet, min_size=1, max_size=length) | full).filter(str.strip)


def digits(least, most):
    return st.text(string.digits, min_size=least, max_size=most)


def some(**optional):
    return st.fixed_dictionaries({}, optional=optional)


def every(**needed):
    return st.fixed_dictionaries(needed)


def one(*values):
    return st.sampled_from(values)


def number(most):
    return st.integers(1, most).map(str)


CONTACT = some(purpose=text(9), mobile=digits(7, 20), email=st.just("o'neil+dd@example.com"))


@st.composite
def india(draw, row):
    names = draw(st.lists(st.from_regex(r"s[a-z0-9 ,_-]{0,95}\.jpg", fullmatch=True), max_size=5))
    return (
        draw(every(account_type=text(10)))
        | draw(CONTACT)
        | draw(some(particulars=text(100), bank=st.just("SBIN0001234")))
        | {f"document_{n}": name for n, name in enumerate(names, 1)}
    )


@st.composite
def hong_kong(draw, row):
    identity = every(id_type_1=one("I", "P"), id_number_1=text(18))
    extra = draw(st.just({}) | every(id_type_2=st.just("B"), id_number_2=text(18)))
    if draw(st.booleans()):
        return extra | draw(some(edda=st.just("N"))) | draw(st.just({}) | identity)
    extra |= {"edda": "Y"} | draw(every(debits_allowed=number(999), dda_type=one("DDMU", "DDMC", "DDMP")))
    if extra["dda_type"] == "DDMP":
        extra |= draw(identity)
    if row["mandate_type"] == "V":
        extra |= draw(some(frequency=st.just("O")))
    proxies = {"CTA": row["account"], "CTE": "a-b@example.com", "CTM": "+852-91234567", "CTF": "0123456"}
    kind = draw(one(*proxies))
    extra |= {"proxy_type": kind, "account": proxies[kind]}
    return extra if kind == "CTA" else extra | draw(some(bank=st.just("")))


@st.composite
def uae(draw, row):
    extra = draw(every(account_type=text(10))) | draw(CONTACT)
    extra |= draw(some(customer_type=one("IN", "NI"), originator_code=digits(1, 9), pre_auth_code=text(100)))
    extra |= draw(
        st.just({}) | every(customer_id_type=one("CHMCN", "EMRDN", "TRDLN"), customer_id_number=text(20))
    )
    if row["mandate_type"] == "V":
        return extra | draw(some(minimum_amount=one("0", row["amount"]), debits_allowed=number(999)))
    return extra | draw(st.just({}) | every(frequency=st.just("X"), defined_days=number(99_999)))


OF_MARKET = {
    "IN": india,
    "HK": hong_kong,
    "AE": uae,
    "CN": lambda row: st.fixed_dictionaries({"buyer_code": text(30), "transaction_type": one("S", "B")}),
    "OM": lambda row: some(scheme=one("I", "R"), bic=one("BMUSOMRX", "BMUSOMRXXXX")),
}


@st.composite
def mandates(draw, batch, index):
    market = MARKETS[batch["market"]]
    decimals = decimals_of(batch.get("currency", market.currency))
    start = TODAY + timedelta(draw(st.integers(0, 1)))
    days = draw(st.integers(0, 20_000))
    row = draw(every(account=digits(1, 35), bank=digits(1, 17), mandate_type=one("F", "V")))
    row |= {"start_date": str(start), "end_date": str(start + timedelta(days))}
    row["amount"] = f"{Decimal(draw(st.integers(1, 10 ** (13 + decimals) - 1))).scaleb(-decimals):f}"
    row |= draw(some(name=text(180, LOCAL), remarks=text(100, LOCAL), buyer_code=text(30)))
    row |= draw(some(transaction_id=text(10), payer_id=text(10), branch=text(10), action=st.just("A")))
    row |= draw(some(reference=text(98).map(lambda rest: f"{index:02}{rest}")))
    if row["mandate_type"] == "F":
        row["frequency"] = draw(one(*"DWFMTQUHY"))
        row["value_date"] = str(start + timedelta(draw(st.integers(0, days))))
    if (market.code in ("IN", "HK") or batch["allow_changes"] == "true") and draw(st.booleans()):
        row |= draw(every(action=one("T", "D"), bank_reference=text(50))) | draw(some(reason_code=text(255)))
    return row | (draw(OF_MARKET[market.code](row)) if market.code in OF_MARKET else {})


@st.composite
def valid_batches(draw):
    market = MARKETS[draw(one(*OF_MARKET) | one(*MARKETS))]
    batch = {"market": market.code} | draw(
        every(
            account_number=digits(1, 34),
            allow_changes=one("true", "false"),
            sequence=number(999),
            line_ending=one("crlf", "lf"),
        )
    )
    batch |= draw(some(bank_code=text(17), batch_name=text(35), image_file=st.just("scans, June.zip")))
    if not market.currency or draw(st.booleans()):
        batch["currency"] = draw(one(market.currency or "USD", "USD", "JPY", "KWD"))
    return batch, [draw(mandates(batch, index)) for index in range(draw(st.integers(1, 6)))]
