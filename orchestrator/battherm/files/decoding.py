"""Text from bytes, whichever way Windows, a spreadsheet or an instrument saved it."""

import codecs
import re
from pathlib import Path

from battherm.errors import InputError

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "gbk", "cp932", "cp949")
# Time, voltage, current and temperature, as headers in each script have them.
_WORDS = {"gbk": "时间|电压|电流", "big5": "時間|電壓|電流", "cp932": "時間|電圧|電流|日付"}
_DEGREES = re.compile("[°º] ?[CFcf]|℃")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROLS = 0.05
_SAMPLE = 1 << 16


def encoding_of(start: bytes) -> str:
    """The encoding of a file that begins with these bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:_SAMPLE:2].count(0), start[1:_SAMPLE:2].count(0)
    if max(even, odd) > min(len(start), _SAMPLE) / 4 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        for page, words in {"utf-8": "|".join(_WORDS.values()), **_WORDS}.items():
            if re.search(words, start[:_SAMPLE].decode(page, "replace")):
                return page
        # Other code pages agree on digits and names. The degree sign is what tells them apart in our files.
        pages = (page for page in ("utf-8", *_CODE_PAGES) if _DEGREES.search(start.decode(page, "replace")))
        return next(pages, _CODE_PAGES[0])
    return "utf-8"


def decode(data: bytes, encoding: str) -> str:
    """Every kind of line end becomes a newline."""
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def is_binary(text: str) -> bool:
    """True if the start of the text has too many control characters to be text."""
    sample = text[:_SAMPLE]
    return len(_CONTROLS.findall(sample)) > _MOST_CONTROLS * len(sample)


def read_text(path: Path) -> str:
    """The text of a small file, such as a scenario."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be opened: {error.strerror}. Check the path.") from error
    text = decode(data, encoding_of(data))
    if is_binary(text):
        raise InputError(f"{path}: is a binary file, not text. Save it as plain text, in UTF-8.")
    return text
