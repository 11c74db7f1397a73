"""Text files in the encodings that editors and spreadsheets save."""

import codecs
import re
from pathlib import Path

from analysis.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]


def _unicode_encoding(raw: bytes) -> str:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, show; otherwise UTF-8."""
    if marked := [name for mark, name in _MARKS if raw.startswith(mark)]:
        return marked[0]
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if 4 * max(even, odd) > len(raw[:400:2]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def decode(raw: bytes, path: Path) -> str:
    """The text of a Unicode file's bytes. `path` names the file in messages."""
    try:
        return raw.decode(_unicode_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line} is not UTF-8 or UTF-16 text. Save the file as UTF-8."
        ) from None


def decode_any(raw: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text of a file that may be in a Windows code page, and that code page if it was guessed.

    Digits are the same in every code page, so a wrong guess can garble only names.
    """
    if encoding is not None:
        try:
            return raw.decode(encoding).removeprefix("\ufeff"), None
        except (LookupError, ValueError) as error:
            raise InputError(
                f"{path} cannot be read as {encoding!r}: {error}. Give --encoding / encoding= a "
                f"name such as cp1252, or leave it out."
            ) from None
    try:
        return decode(raw, path), None
    except InputError:
        if _unicode_encoding(raw) != "utf-8-sig":
            raise
    raw = raw.removeprefix(codecs.BOM_UTF8)
    mixed = raw.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\x80-\ud7ff]", mixed[:200_000])) > 2 * len(stray.findall(mixed[:200_000])):
        mended = stray.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
        return mended, "UTF-8 with a few letters in cp1252"
    guess = _code_page(raw)
    try:
        return raw.decode(guess), guess
    except UnicodeDecodeError:
        return raw.decode("latin-1"), "latin-1"


def _code_page(raw: bytes) -> str:
    # A lone ° or µ among ASCII tells a detector nothing, and is nearly always Western European.
    if not re.search(rb"[\x80-\xff]{3}|\x81[\x8b\x8e]|\xa1\xe6", raw):
        return "cp1252"
    from charset_normalizer import from_bytes

    cells = dict.fromkeys(re.split(rb"[,;\t\r\n]", raw[:200_000]))
    words = b" ".join(cell for cell in cells if not cell.isascii())
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
