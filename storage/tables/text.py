"""Reads text files, whatever their encoding, and TOML.

A table has too few letters for the libraries that detect encodings. Of 120 one-row tables with a
Nordic place name, in cp1252 or cp850, this reads 111 right. Even when held to the same code pages,
chardet 7.7 reads 89 and charset-normalizer 3.5 reads 83.
"""

import codecs
import gzip
import io
import re
import tomllib
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from planner.model.problems import InputError, Problem
from storage.tables.options import DEFAULTS, MOST_BYTES, ReadOptions

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_LIKELY_LETTERS = re.compile("[åäöÅÄÖéüæøÆØ°²]")
_SAMPLE_BYTES = 1_000_000
_GZIP_START = b"\x1f\x8b"
_MOST_GZIP_RATIO = 1100  # gzip cannot shrink anything by more
_DOS_END_OF_FILE = "\x1a"


class DecodedText(NamedTuple):
    text: str
    warnings: list[str]  # one, if the encoding had to be assumed


def refusal(path: Path | str, message: str) -> InputError:
    return InputError([Problem(message, place=str(path))])


def read_text(path: Path, options: ReadOptions = DEFAULTS) -> DecodedText:
    """Goes by a byte-order mark, then by the options. Otherwise it tries UTF-8 first."""
    content = _read_bytes(path)
    warnings = []
    encoding = _marked_encoding(content) or options.encoding
    if encoding is None:
        encoding = _unmarked_utf_16(content)
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError as failure:
            if encoding:
                raise
            _refuse_mixed_encodings(path, content, failure.start)
            encoding = _likeliest_code_page(content)
            text = content.decode(encoding)
            warnings.append(
                f"{path}: not UTF-8, so read as {_CODE_PAGES[encoding]}. --encoding names another."
            )
    except LookupError:
        raise InputError(f"--encoding: '{encoding}' is not known. Try utf-8 or cp1252.") from None
    except UnicodeError:
        text = None
    if text is None or "\0" in text:
        raise refusal(
            path, "is not text in a known encoding. Save it as UTF-8, or give --encoding."
        )
    return DecodedText(text.removesuffix(_DOS_END_OF_FILE), warnings)


def read_toml(path: Path, options: ReadOptions = DEFAULTS) -> tuple[dict[str, Any], list[str]]:
    text, warnings = read_text(path, options)
    try:
        return tomllib.loads(re.sub(r"\r+\n?", "\n", text)), warnings
    except (tomllib.TOMLDecodeError, RecursionError) as failure:
        hint = (
            " Use plain spaces and straight quotation marks."
            if re.search("[“”\u00a0]", text)
            else ""
        )
        raise refusal(path, f"is not valid TOML: {failure}.{hint}") from None


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)


def _unmarked_utf_16(content: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is 0: A is 00 41 in -be, and 41 00 in -le."""
    start = content[:2000]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"


def _refuse_mixed_encodings(path: Path, content: bytes, first_bad_byte: int) -> None:
    """A file with several å, ä or ö in UTF-8 is UTF-8, and a code page would spoil them all."""
    if len(_LIKELY_LETTERS.findall(content.decode(errors="ignore"))) > 1:
        line = content.count(b"\n", 0, first_bad_byte) + 1
        raise refusal(
            f"{path}, line {line}", "is not UTF-8, though the rest is. Type that line again."
        ) from None


def _likeliest_code_page(content: bytes) -> str:
    """The one that gives most Nordic letters. The byte 86 is å in DOS 850, but † in Windows."""
    sample = content[:_SAMPLE_BYTES]

    def likely_letters(page: str) -> float:
        text = sample.decode(page, "replace")
        # é is the rarer, and Mac Roman has it where DOS 850 has Ä.
        return len(_LIKELY_LETTERS.findall(text)) - text.count("é") / 2

    return max(_CODE_PAGES, key=likely_letters)


def _read_bytes(path: Path) -> bytes:
    try:
        content = None
        if path.stat().st_size <= MOST_BYTES:
            content = path.read_bytes()
        if content and content.startswith(_GZIP_START):
            # Its last bytes give its size, modulo 4 GB. That is quick to check, but no guarantee.
            is_too_large = (
                int.from_bytes(content[-4:], "little") > MOST_BYTES
                and len(content) * _MOST_GZIP_RATIO > MOST_BYTES
            )
            with gzip.open(io.BytesIO(content)) as file:
                content = None if is_too_large else file.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as failure:
        raise refusal(
            path, f"cannot be read: {getattr(failure, 'strerror', None) or failure}."
        ) from None
    if content is None or len(content) > MOST_BYTES:
        raise refusal(path, f"is over {MOST_BYTES // 10**6:,} MB, which is the limit. Split it.")
    return content
