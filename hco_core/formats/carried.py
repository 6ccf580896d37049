"""A model file's text inside a stamp, packed so that no editor or spreadsheet alters it."""

import base64
import re
import zlib
from collections.abc import Mapping
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.circuit_checks import MAX_FILES, files_in
from hco_core.ode.reading import MAX_BYTES, decoded

CARRIED = re.compile(r" ode-text ([A-Za-z0-9_-]++)\.")


def carried(settings: Mapping[str, Any]) -> str:
    """What follows the link. Nothing for built-in models and synapses."""
    packed = (base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)) for text in files_in(settings))
    return "".join(f" ode-text {each.decode().rstrip('=')}." for each in packed)


def carried_texts(document: str) -> list[str]:
    return [_unpacked(packed) for packed in list(dict.fromkeys(CARRIED.findall(document)))[:MAX_FILES]]


def _unpacked(packed: str) -> str:
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.urlsafe_b64decode(packed + "=="), MAX_BYTES + 1)
    except (ValueError, zlib.error):
        data = b""
    if not stream.eof and len(data) <= MAX_BYTES:
        raise InputError("the model's text in its stamp is damaged")
    return decoded(data)
