"""From the bytes of a file to its text."""

import codecs
import re

from hco_core.base.errors import InputError
from hco_core.ode.limits import MAX_BYTES

_MARKS = (  # UTF-32's first, since one of them begins as one of UTF-16's does
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Without a mark, the zero bytes of the first characters tell, since a file begins in ASCII.
_ZEROS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_NOT_TEXT = "the file is not plain text, as an .ode file is"


def decoded(data: bytes) -> str:
    """The text, with "\\n" for every line end. Decoding its UTF-8 gives it again."""
    _check_size(len(data))
    try:
        return plain_text(_characters(data))
    except UnicodeDecodeError:
        raise InputError(_NOT_TEXT) from None


def plain_text(text: str) -> str:
    _check_size(len(text))
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    _check_size(len(text.encode(errors="replace")))
    if not text.strip():
        raise InputError("the file is empty")
    if "\0" in text or len(_CONTROL.findall(text)) > 2 + len(text) / 50 or text.startswith("{\\rtf"):
        raise InputError(_NOT_TEXT)
    return text


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES // 1000} kB")


def _characters(data: bytes) -> str:
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    if wide := next((name for mark, name in _MARKS if data.startswith(mark)), _ZEROS.get(zeros)):
        return data.decode(wide)
    data = data.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
