"""From the bytes of a file that a person saved to text."""

import codecs
import logging
import re

from epirun.errors import InputError

# The mark of UTF-32-LE begins with that of UTF-16-LE, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
    codecs.BOM_UTF8: "UTF-8",
}
_WIDE = ("UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE")
_WESTERN = "Windows-1252"
# What other scripts, and the DOS and Mac code pages, turn into when read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{4}|[ƒ‚„†‡ˆ‰‹›˜¤¦¨¬¯¸\ufffd]|[a-z][ŽŠŒŸ]|[A-Za-z][ŽŠŒŸ³¹¾¿][a-zß-ÿ]"
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode(data: bytes, name: str) -> str:
    """The text of the file `name`, with `\\n` line ends. Warns if the encoding was a guess."""
    text, notice = decode_with_notice(data, name)
    if notice:
        logging.getLogger("epirun").warning("%s: %s", name, notice)
    return text


def decode_with_notice(
    data: bytes, name: str, encoding: str | None = None, remedy: str = "save it as UTF-8"
) -> tuple[str, str | None]:
    """The text, and what the user should be told if its encoding had to be guessed."""
    marked = next((known for mark, known in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or encoding or _wide_encoding(data[:4096])
    notice = None
    try:
        text = data.decode(stated or "UTF-8")
    except UnicodeDecodeError as error:
        line = _unix(data[: error.start].decode(stated or "UTF-8", "replace")).count("\n") + 1
        if stated:
            raise InputError(f"{name}:{line}: this is not valid {stated}; {remedy}") from None
        text, word = _western(data, error.start, f"{name}:{line}", remedy)
        notice = f'not UTF-8, so read as {_WESTERN} ("{word}" on line {line}); if wrong, {remedy}'
    except UnicodeError:
        raise InputError(f"{name}: this is not valid {stated}; {remedy}") from None
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file (it has NUL characters)")
    # Files joined end to end have marks inside; DOS programs end a file with Ctrl-Z.
    return _unix(text.replace("\ufeff", "").removesuffix("\x1a")), notice


def _unix(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark: the reading that gives the most ASCII, which has NULs."""
    if b"\0" not in head:
        return None

    def ascii_share(encoding: str) -> float:
        text = head.decode(encoding, "replace")
        return 0 if _CONTROL.search(text) else sum(map(str.isascii, text)) / len(text)

    best = max(_WIDE, key=ascii_share)
    return best if ascii_share(best) > 0.2 else None


def _western(data: bytes, at: int, where: str, remedy: str) -> tuple[str, str]:
    """The text as Windows-1252 and the word at byte `at`, if that looks right."""
    text = data.decode(_WESTERN, "replace")
    if _CONTROL.search(text):
        raise InputError(f"{where}: this is not a text file (it has control characters)")
    # With some of it in UTF-8, one name could come out in two spellings.
    if _NOT_WESTERN.search(text) or not data.decode("UTF-8", "ignore").isascii():
        raise InputError(f"{where}: the encoding is neither UTF-8 nor {_WESTERN}; {remedy}")
    return text, re.findall(r"\w*[^\x00-\x7f]\w*", text[max(at - 20, 0) : at + 21])[0]
