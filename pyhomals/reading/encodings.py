"""From a text file's bytes to UTF-8, a piece at a time."""

import codecs
import re
from collections import deque
from collections.abc import Iterator

from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.core.wording import keyword
from pyhomals.reading.request import Request, pieces

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The code pages in which Windows saves the languages that Windows-1252 cannot write.
_CODE_PAGES = [f"cp{number}" for number in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
# Read as Windows-1252, another code page shows unused bytes, runs of accents, or signs in words.
_NOT_WESTERN = re.compile(
    r"[\ufffd¤¦¨¯¸]|[À-ÖØ-öø-ÿ]{4}|[^\x00-\x7f\s]{5}|[£¥][^\W\d]{2}|[^\W\d][£¥©ª¬±³¶¹»¼½¾÷]+[^\W\d]"  # noqa: RUF001
)
_SPACED = bytes.maketrans(bytes(range(0x30)) + b";", b" " * 0x31)
_MOST_WORDS, _PLAINLY_A_CODE_PAGE = 50_000, 10_000


def encoding_of(request: Request) -> tuple[str, bool]:
    """The file's encoding, and whether it has a backslash.

    Too large a file, or no text, is refused.
    """
    path, start = request.path, next(pieces(request), b"")[:100]
    known = request.encoding or next(
        (name for mark, name in _MARKS.items() if start.startswith(mark)), None
    )
    if known is None and start.count(0) > len(start) // 10:
        known = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        "a".encode(known or "utf-8")
    except LookupError as error:
        raise PyhomalsError(keyword("encoding", known) + " is not a known encoding.") from error
    plain, backslashes = known in (None, "utf-8"), False
    for piece in pieces(request):
        if not known and b"\0" in piece:
            raise _not_text(request)
        plain, backslashes = plain and piece.isascii(), backslashes or b"\\" in piece
    if not plain and (fault := _fault(request, known or "utf-8")):
        if known:
            raise PyhomalsError(
                f"{path} is not {known} text ({fault}). Save the table as CSV, or name its "
                "encoding with " + keyword("encoding") + "."
            )
        _refuse_damaged_utf8(request)
        known = _code_page(request)
    return known or "utf-8", backslashes


def as_utf8(request: Request, encoding: str) -> Iterator[bytes]:
    same = encoding == "utf-8"
    for piece in (
        pieces(request) if same else map(str.encode, codecs.iterdecode(pieces(request), encoding))
    ):
        if b"\0" in piece:
            raise _not_text(request)
        yield piece


def _not_text(request: Request) -> PyhomalsError:
    return PyhomalsError(
        f"{request.path} has NUL bytes, so it is not a text file, and it is no other kind of table "
        "that is known. Save the table as CSV."
    )


def _refuse_damaged_utf8(request: Request) -> None:
    """No code page makes so many valid UTF-8 letters by chance."""
    damaged, accented, line = 0, 0, 1
    for text in codecs.iterdecode(pieces(request), "utf-8", "replace"):
        line += 0 if damaged else text.partition("\ufffd")[0].count("\n")
        damaged += text.count("\ufffd")
        accented += len(text) - len(text.encode("ascii", "ignore"))
        if damaged > _PLAINLY_A_CODE_PAGE:
            break
    if accented > 2 * damaged:
        raise PyhomalsError(
            f"{request.path} is UTF-8 but for {damaged:,} of its bytes, the first on line "
            f"{line}. Mend that line, or name another encoding with " + keyword("encoding") + "."
        )


def _code_page(request: Request) -> str:
    """A file does not name its code page, so a guess is announced and a toss-up refused."""
    name, found = "Windows-1252", "cp1252"
    raw = next(piece for piece in pieces(request) if not piece.isascii())
    tokens = dict.fromkeys(raw.translate(_SPACED).split())
    words = [word for word in tokens if not word.isascii()][:_MOST_WORDS]
    if _NOT_WESTERN.search(b" ".join(words).decode("cp1252", "replace")) or _fault(request, found):
        from charset_normalizer import from_bytes

        sample = b" ".join(words)
        likely = from_bytes(sample, cp_isolation=_CODE_PAGES)
        guesses = [each for each in likely if not _fault(request, each.encoding)]
        if (
            not guesses
            or not (guesses[0].coherence or guesses[0].multi_byte_usage)
            or (len(guesses) > 1 and not guesses[0] < guesses[1])
        ):
            readings = [f"; {each.encoding} reads {str(each)[:24]!r}" for each in guesses[:3]]
            likeliest = guesses[0].encoding if guesses else "mac-roman"
            raise PyhomalsError(
                f"{request.path} is not UTF-8, and its code page is unclear{''.join(readings)}. "
                "Name it, as in " + keyword("encoding", likeliest) + "."
            )
        name = found = guesses[0].encoding
    example = words[0].decode(found, "replace") if words else ""
    warn(
        f"{request.path} is not UTF-8, and was read as {name}. If labels such as {example!r} "
        "look wrong, name its encoding with " + keyword("encoding") + "."
    )
    return found


def _fault(request: Request, encoding: str) -> str:
    """Why the file is not in this encoding, or nothing."""
    try:
        deque(codecs.iterdecode(pieces(request), encoding), 0)
    except UnicodeError as error:
        return str(error)
    return ""
