"""Guesses the code page of text that is not Unicode."""

import re
from itertools import pairwise

# The likeliest first, since it wins a tie.
_LATIN = {
    "Windows-1252": "cp1252",
    "Mac Roman": "mac_roman",
    "MS-DOS text": "cp850",
    "Windows-1250 (Central European)": "cp1250",
    "Windows-1254 (Turkish)": "cp1254",
}
# Each with the letters that make up most of any text in it.
_ALPHABETS = {
    "Windows-1251 (Cyrillic)": ("cp1251", "оеаинтсрвлкмдпуя"),
    "Windows-1253 (Greek)": ("cp1253", "αοιετνησςρκπμλυάέίό"),
    "Windows-1255 (Hebrew)": ("cp1255", "יוהלארתבמשנםעד"),
    "Windows-1256 (Arabic)": ("cp1256", "اليمونرتبةعدسف"),
    "Windows-874 (Thai)": ("cp874", "านรอกเงมยลวดทสตะ"),
}
# Each with the codes of its everyday characters. Korean's are all Chinese codes too, so it comes first.
_DOUBLE_BYTE = {
    "Windows-949 (Korean)": ("cp949", rb"[\xb0-\xc8][\xa1-\xfe]"),
    "Shift JIS (Japanese)": ("cp932", rb"[\x81-\x83\x88-\x98]."),
    "GBK (Simplified Chinese)": ("gbk", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "Big5 (Traditional Chinese)": ("cp950", rb"[\xa1\xa4-\xc6]."),
}
_LETTER = r"[^\W\d_\xaa\xb2\xb3\xb5\xb9\xba\xbc-\xbe]"
_USUAL_SIGNS = "\xa0\xb0\xba\xae\xbd\u2122\u2022\u2026\u2013\u2014\u2018\u2019\u201c\u201d"
_RARE_LETTERS = "ðþýÐÞÝÿŸƒˆˇﬁﬂ"


def likeliest_code_page(sample: bytes) -> tuple[str, str]:
    """Its name and its codec.

    A few accents in a list of names are too little for a statistical detector, which then picks a far-off
    script. So another script is weighed only where most bytes beyond ASCII stand in runs.
    """
    beyond = sum(byte > 127 for byte in sample)
    name = min(_LATIN, key=lambda one: _oddness(sample.decode(_LATIN[one], errors="replace")))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x80-\xff]{1,2}[@-~]){3,}", sample)))
    if in_runs * 2 > beyond >= 4:
        fits = {
            (one, codec): _share_everyday(sample, codec, codes)
            for one, (codec, codes) in _DOUBLE_BYTE.items()
        } | {(one, codec): _share_usual(sample, codec, usual) for one, (codec, usual) in _ALPHABETS.items()}
        best = max(fits, key=fits.__getitem__)
        if fits[best] > 0.6:
            return best
    return name, _LATIN[name]


def _share_usual(sample: bytes, codec: str, usual: str) -> float:
    text = sample.decode(codec, errors="replace")
    letters = [letter for letter in text if not letter.isascii()]
    if "\ufffd" in text or re.search("[A-Za-z][^\0-\x7f]+[A-Za-z]", text):
        return 0
    flips = sum(a.islower() and b.isupper() for a, b in pairwise(text))
    return (sum(letter.lower() in usual for letter in letters) - 2 * flips) / len(letters)


def _share_everyday(sample: bytes, codec: str, codes: bytes) -> float:
    letters = [letter for letter in sample.decode(codec, errors="replace") if not letter.isascii()]
    if "\ufffd" in letters:
        return 0
    return sum(bool(re.fullmatch(codes, one.encode(codec), re.DOTALL)) for one in letters) / len(letters)


def _oddness(text: str) -> int:
    """How many characters are unlikely where they stand in a name or an address."""
    odd = 0
    for before, one, after in re.findall(r"(?<=(.))([^\0-\x7f])(?=(.))", f" {text} ", re.DOTALL):
        if one == "\ufffd":
            odd += 100
        elif re.match(_LETTER, one):
            inside = before.islower() or (before.isupper() and after.islower())
            odd += (
                one in _RARE_LETTERS
                or (one.isupper() and inside)
                or not (before + after).strip(" \n0123456789")
            )
        else:
            inside = before.isalpha() and after.islower() and one not in "\u2019\xa0"
            odd += inside or one not in _USUAL_SIGNS
    return odd
