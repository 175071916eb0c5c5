"""The signs and codes with which people mark an amount's currency."""

import re
from functools import lru_cache

from bankops.records.money import decimals_of

_DOLLARS = (
    "USD SGD HKD AUD NZD CAD TWD BND FJD BSD BBD BMD BZD GYD JMD KYD LRD NAD SBD SRD TTD XCD "
    "MXN ARS CLP COP CUP DOP UYU MOP"
)
_SIGNS = {
    "$": _DOLLARS,
    "S$ SG$ SIN$": "SGD",
    "US$ U$": "USD",
    "HK$": "HKD",
    "A$ AU$": "AUD",
    "NZ$": "NZD",
    "C$ CA$": "CAD",
    "NT$ NTD": "TWD",
    "B$": "BND BSD",
    "R$": "BRL",
    "€ EURO EUROS": "EUR",
    "£": "GBP EGP",
    "¥ ￥": "JPY CNY CNH",
    "CN¥ RMB": "CNY CNH",
    "CNH": "CNH",
    "JP¥ 円 YEN": "JPY",
    "元": "CNY CNH TWD HKD",
    "₹ रु रू": "INR",
    "RS RE ₨ RUPEES": "INR LKR NPR PKR MUR SCR",
    "RM": "MYR",
    "RP": "IDR",
    "฿ BAHT บาท": "THB",
    "₱": "PHP",
    "₫": "VND",
    "₩ ￦": "KRW",
    "৳ TK": "BDT",
    "₦": "NGN",
    "₽": "RUB",
    "₺": "TRY",
    "₪": "ILS",
    "KSH": "KES",
    "DH DHS": "AED MAD",
    "KR": "SEK NOK DKK ISK",
    "FR SFR": "CHF",
    "ZŁ": "PLN",
    "KČ": "CZK",
}
_BY_SIGN = {sign: frozenset(codes.split()) for signs, codes in _SIGNS.items() for sign in signs.split()}
COMPANY_ENDINGS = "pte|ltd|limited|llp|llc|inc|pvt|sdn|bhd|corp|gmbh|plc"
_WELL_KNOWN = frozenset().union(*_BY_SIGN.values())
_ALSO_WORDS = frozenset(("all", "top", "try", "cup", "pen", "sos", "re"))
_MARK_IN_A_SENTENCE = re.compile(r"(?<![\w$])(?:[A-Z]{3}\b|[A-Z]{1,2}\$|[€£¥₹])")
_COMPANY_INITIALS = re.compile(rf"^[A-Z]{{3}}(?=(?: [A-Z&(]\S*){{0,3}} (?i:{COMPANY_ENDINGS})\b)")
_YEN_IN_A_NAME = re.compile(r"(?i)(?<=\w )(?<!\bin )(?<!japanese )(?<!amount )(?<!amounts )yen\b")


@lru_cache(maxsize=1024)
def currencies_marked(mark: str) -> frozenset[str]:
    """The currencies that a mark such as S$, Rs. or USD $ may mean; none if it is no such mark."""
    mark = "".join(mark.upper().split()).removesuffix(".")
    if mark in _BY_SIGN:
        return _BY_SIGN[mark]
    for code, sign in ((mark[:3], mark[3:]), (mark[-3:], mark[:-3])):
        is_a_code = len(code) == 3 and code.isascii() and code.isalpha()
        if is_a_code and (not sign or code in _BY_SIGN.get(sign, ())) and decimals_of(code) is not None:
            return frozenset([code])
    return frozenset()


def is_surely_a_mark(word: str) -> bool:
    """Among other words, where ALL is not Albania's currency."""
    return word.lower() not in _ALSO_WORDS and bool(currencies_marked(word))


def currencies_named(sentence: str) -> set[str]:
    """Those that a title or a note may mean. Many a company's initials are some rare currency's code."""
    sentence = _YEN_IN_A_NAME.sub("", _COMPANY_INITIALS.sub("", sentence))
    marks = filter(is_surely_a_mark, _MARK_IN_A_SENTENCE.findall(sentence))
    return {code for mark in marks for code in currencies_marked(mark) & _WELL_KNOWN}
