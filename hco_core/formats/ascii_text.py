"""Signs and Greek letters spelled out, for a console or a spreadsheet that would garble them."""

import codecs
import unicodedata

SPELLED_OUT = "hco-spelled-out"  # for `errors` of a stream or of `encode`
_SIGNS = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("“”", '"'),
    **{"±": "+/-", "×": "x", "·": "*", "≈": "~", "→": "->", "←": "<-", "…": "...", "’": "'"},
    **{"µ": "u", "²": "2"},  # as in the names of columns
}


def _spelled(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    match unicodedata.name(character, "").split():
        case ["GREEK", size, "LETTER", name]:
            name = name.replace("LAMDA", "LAMBDA")
            return name.lower() if size == "SMALL" else name.title()
    return character.encode("ascii", "backslashreplace").decode()


def _handler(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELLED_OUT, _handler)
