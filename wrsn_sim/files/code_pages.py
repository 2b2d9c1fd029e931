"""The code page of a text that is not Unicode. It is a guess, which users are told of.

All of them keep ASCII's digits and separators, so a wrong guess can garble only words.
"""

import re
import unicodedata

_ALL = [*(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)), "gbk"]
# The bytes of the everyday characters and signs of each East Asian page; the first wins a tie.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "gbk": rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]|\xa5\xec",
    "euc_jp": rb"[\xa1-\xa6\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",
}
# Most Korean syllables have no doubled consonant and no rare vowel, and end simply.
_PLAIN_SYLLABLE = re.compile("[ᄀᄂᄃᄅᄆᄇᄉᄋᄌᄎᄏᄐᄑᄒ][ᅡᅢᅥᅦᅧᅨᅩᅪᅬᅭᅮᅯᅱᅲᅳᅴᅵ][ᆨᆫᆯᆷᆸᆼ]?")


def likely_code_page(data: bytes) -> str:
    words = b" ".join(re.findall(rb"[\x40-\xff]*[\x80-\xff][\x40-\xff]*", data[:100_000]))
    # A file of numbers has too few words for a detector of languages.
    pages = [page for page in _EVERYDAY if _reads_well(words, page)]
    if "cp949" in pages and _is_korean(words.decode("cp949")):
        return "cp949"
    if pages:
        return pages[0]
    # A lone é or µ gives nothing to go on, and is nearly always Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(words, cp_isolation=_ALL).best()
    return match.encoding if match else "latin-1"


def _reads_well(words: bytes, page: str) -> bool:
    """Whether it gives everyday characters, with two of them in a row or the sign of a unit."""
    try:
        text = words.decode(page)
        wide = [one.encode(page) for one in text if not one.isascii()]
    except UnicodeError:
        return False
    everyday = sum(bool(re.fullmatch(_EVERYDAY[page], one)) for one in wide)
    return everyday >= 0.85 * len(wide) and bool(re.search("[^ -~]{2}|μ[WAJs]|[°′℃]", text))


def _is_korean(text: str) -> bool:
    """Korean shares its bytes with Chinese, which comes out as syllables that nobody uses."""
    syllables = [unicodedata.normalize("NFD", one) for one in re.findall("[가-힣]", text)]
    return sum(bool(_PLAIN_SYLLABLE.fullmatch(one)) for one in syllables) > 0.75 * len(syllables)
