"""From a text file's bytes to its text."""

import codecs
import re

from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.reading.request import Request

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Those in which Windows saves the languages that Windows-1252 cannot write.
_CODE_PAGES = [f"cp{number}" for number in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
# Read as Windows-1252, another code page shows unused bytes, runs of accents, or signs in words.
_NOT_WESTERN = re.compile(
    r"[\ufffd¤¦¨¯¸]|[À-ÖØ-öø-ÿ]{4}|[^\x00-\x7f\s]{5}|[£¥][^\W\d]{2}|[^\W\d][£¥©ª¬±³¶¹»¼½¾÷]+[^\W\d]"  # noqa: RUF001
)
_SAMPLE_BYTES = 1 << 20


def decode(raw: bytes, request: Request) -> tuple[str, str]:
    """The text, and its encoding."""
    path = request.path
    known = request.encoding or next(
        (name for mark, name in _MARKS.items() if raw.startswith(mark)), None
    )
    if known is None and raw[:100].count(0) > len(raw[:100]) // 10:
        known = "utf-16-be" if raw[:100:2].count(0) > raw[1:100:2].count(0) else "utf-16-le"
    not_text = PyhomalsError(
        f"{path} has NUL bytes, so it is not a text file, and it is none of Excel, Parquet, SPSS, "
        "Stata or R. Save the table as CSV."
    )
    if known is None and b"\0" in raw:
        raise not_text
    try:
        text = raw.decode(known or "utf-8")
    except LookupError as error:
        raise PyhomalsError(f"encoding={known!r} is not a known encoding.") from error
    except UnicodeError as error:
        if known:
            raise PyhomalsError(
                f"{path} is not {known} text ({error}). Save the table as CSV, or name its "
                "encoding with encoding=."
            ) from error
        _refuse_damaged_utf8(raw, request)
        known = _code_page(raw, request)
        text = raw.decode(known)
    if "\0" in text:
        raise not_text
    return text.lstrip("\ufeff").rstrip("\x1a"), known or "utf-8"


def _refuse_damaged_utf8(raw: bytes, request: Request) -> None:
    """No code page makes so many valid UTF-8 letters by chance."""
    text = raw.decode(errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * damaged:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise PyhomalsError(
            f"{request.path} is UTF-8 but for {damaged:,} of its bytes, the first on line {line}. "
            "Mend that line, or name another encoding with encoding=."
        )


def _code_page(raw: bytes, request: Request) -> str:
    """A file does not name its code page, so a guess is announced and a toss-up refused."""
    name, found = "Windows-1252", "cp1252"
    words = list(
        dict.fromkeys(re.findall(rb"[^\x00-\x2f;]*[\x80-\xff][^\x00-\x2f;]*", raw[:_SAMPLE_BYTES]))
    )
    if _NOT_WESTERN.search(b" ".join(words).decode("cp1252", "replace")) or not _decodes(
        raw, found
    ):
        from charset_normalizer import from_bytes

        sample = b" ".join(words)
        likely = from_bytes(sample, cp_isolation=_CODE_PAGES)
        guesses = [each for each in likely if _decodes(raw, each.encoding)]
        if (
            not guesses
            or not (guesses[0].coherence or guesses[0].multi_byte_usage)
            or (len(guesses) > 1 and not guesses[0] < guesses[1])
        ):
            readings = [f"; {each.encoding} reads {str(each)[:24]!r}" for each in guesses[:3]]
            likeliest = guesses[0].encoding if guesses else "mac-roman"
            raise PyhomalsError(
                f"{request.path} is not UTF-8, and its code page is unclear{''.join(readings)}. "
                f"Name it, as in encoding={likeliest!r}."
            )
        name = found = guesses[0].encoding
    example = words[0].decode(found, "replace") if words else ""
    warn(
        f"{request.path} is not UTF-8, and was read as {name}. If labels such as {example!r} look "
        "wrong, name its encoding with encoding=."
    )
    return found


def _decodes(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True
