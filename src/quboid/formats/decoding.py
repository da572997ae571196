"""From the bytes of a text file to its text."""

import codecs
import re

from quboid.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"
LATIN_CODE_PAGES = [WESTERN, "cp1250", "cp1254"]
COMMON_CODE_PAGES = [*LATIN_CODE_PAGES, "gb18030", *(f"cp{page}" for page in (1251, 1253, 1255, 1256, 932, 949, 950))]
ACCENT = re.compile(rb"(?<=[A-Za-z]{2})[\x80-\xff]|[\x80-\xff](?=[A-Za-z]{2})")  # other scripts do not mix with a to z
STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff"), []
    except LookupError:
        raise InputError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"{source}: line {line} is not valid {encoding} text") from None
    text, guess = _legacy_text(data)
    return text, [f"{source} is not UTF-8, and was read as {guess}; if names look wrong, give --encoding"]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    head = data[:2000]
    for encoding, zeros, others in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if zeros.count(0) > len(zeros) / 2 > 10 * others.count(0):
            return encoding
    return None


def _legacy_text(data: bytes) -> tuple[str, str]:
    text = data.decode("utf-8", "surrogateescape")
    strays = len(data) - len(data.decode("utf-8", "ignore").encode())
    if len(data) - len(text) >= strays:
        repaired = STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(WESTERN, "replace"), text)
        return repaired.removeprefix("\ufeff"), f"UTF-8 with stray {WESTERN} bytes"
    encoding = _likeliest_code_page(data)
    return data.decode(encoding, "replace"), encoding


def _likeliest_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Digits say nothing about a code page, so judge only the fields with other letters.
    fields = (field[0] for field in re.finditer(rb"[^,;\t\r\n]+", data[:2_000_000]))
    words = list(dict.fromkeys(field for field in fields if not field.isascii()))
    sample = b"\n".join(words[:5000])
    is_latin = 2 * len(ACCENT.findall(sample)) >= sum(byte > 127 for byte in sample)
    matches = from_bytes(sample, cp_isolation=LATIN_CODE_PAGES if is_latin else COMMON_CODE_PAGES)
    best = matches.best()
    if best is None:
        return WESTERN
    # On a few names the detector often ranks a look-alike first, so the commonest code page wins a near tie.
    western = next((match for match in matches if WESTERN in match.could_be_from_charset), None)
    if western and western.chaos <= best.chaos and western.coherence >= best.coherence - 0.1:
        return WESTERN
    return best.encoding
