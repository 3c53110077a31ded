"""Turns a file's bytes into text."""

import codecs
import re
import unicodedata

from cliffsym.errors import InputError
from cliffsym.limits import MAX_FILE_BYTES
from cliffsym.reading.cells import option

UNDECODED = "\N{REPLACEMENT CHARACTER}"
ENCODING_REMEDY = f"name the file's code page, such as {option('encoding', 'cp1252')}, or save it as UTF-8"

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_FORMATS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY", b"MATLAB 5", b"\x1f\x8b", b"%PDF")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]|\x1b\\[[0-9;]*m")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def tidied(text: str) -> str:
    """With one kind of line break, no invisible marks or colours, and no full-width letters."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text)).translate(_FULL_WIDTH)
    return re.sub(r"\r\n?|[\x85\u2028\u2029\f\v]", "\n", text)


def check_length(content: str | bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"the input is longer than {MAX_FILE_BYTES} bytes; give a smaller matrix")


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text of a file, by its byte-order mark, else by `encoding`, else as UTF-8 or UTF-16.

    An unknown code page is never guessed. Its letters become UNDECODED, which does no harm in
    a title or a label and is an error in an entry.
    """
    check_length(data)
    if data.startswith(_BINARY_FORMATS):
        raise InputError(
            "this is a binary file, not text; save it as CSV or plain text, or a matrix as .xlsx"
        )
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        if encoding is None:
            return data.decode("ascii", errors="replace")
        problem = "is not a known encoding" if isinstance(error, LookupError) else "does not fit the file"
        raise InputError(f"{encoding!r} {problem}; {ENCODING_REMEDY}") from None
