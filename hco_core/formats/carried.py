"""A model file's text inside a stamp, packed so that no editor or spreadsheet alters it."""

import base64
import re
import zlib

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.from_file.file_model import FileModel
from hco_core.ode.reading import MAX_BYTES, decoded

CARRIED = re.compile(r" ode-text ([A-Za-z0-9_-]++)\.")
_MOST_TEXTS = 4


def carried(model: Model) -> str:
    """What follows the link. Nothing for a built-in model."""
    if not isinstance(model, FileModel):
        return ""
    packed = base64.urlsafe_b64encode(zlib.compress(model.recipe.text.encode(), 9))
    return f" ode-text {packed.decode().rstrip('=')}."


def carried_texts(document: str) -> list[str]:
    return [_unpacked(packed) for packed in list(dict.fromkeys(CARRIED.findall(document)))[:_MOST_TEXTS]]


def _unpacked(packed: str) -> str:
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.urlsafe_b64decode(packed + "=="), MAX_BYTES + 1)
    except (ValueError, zlib.error):
        data = b""
    if not stream.eof and len(data) <= MAX_BYTES:
        raise InputError("the model's text in its stamp is damaged")
    return decoded(data)
