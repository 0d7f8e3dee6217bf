"""Reads text files, whatever their encoding, and TOML."""

import codecs
import gzip
import io
import re
import tomllib
import zlib
from pathlib import Path
from typing import Any

from planner.model.problems import InputError, Problem
from storage.tables.options import DEFAULTS, MOST_BYTES, ReadOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_LIKELY = re.compile("[åäöÅÄÖéüæøÆØ°²]")
_SAMPLE = 1_000_000


def refusal(path: Path | str, message: str) -> InputError:
    return InputError([Problem(message, place=str(path))])


def read_text(path: Path, options: ReadOptions = DEFAULTS) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be assumed."""
    content = _read_bytes(path)
    warnings = []
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), options.encoding)
    if encoding is None and 4 * content[:2000].count(0) > len(content[:2000]):
        encoding = (
            "utf-16-be" if content[:2000:2].count(0) > content[1:2000:2].count(0) else "utf-16-le"
        )
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError as failure:
            if encoding:
                raise
            if len(_LIKELY.findall(content.decode(errors="ignore"))) > 1:
                line = content.count(b"\n", 0, failure.start) + 1
                raise refusal(
                    f"{path}, line {line}",
                    "is not UTF-8, though the rest is. Type that line again.",
                ) from None
            encoding = max(
                _CODE_PAGES,
                key=lambda page: len(_LIKELY.findall(content[:_SAMPLE].decode(page, "replace"))),
            )
            text = content.decode(encoding)
            warnings.append(
                f"{path}: not UTF-8, so read as {_CODE_PAGES[encoding]}. --encoding names another."
            )
    except LookupError:
        raise InputError(f"--encoding: '{encoding}' is not known. Try utf-8 or cp1252.") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise refusal(
            path, "is not text in a known encoding. Save it as UTF-8, or give --encoding."
        )
    return text.removesuffix("\x1a"), warnings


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


def _read_bytes(path: Path) -> bytes:
    try:
        content = None
        if path.stat().st_size <= MOST_BYTES:
            content = path.read_bytes()
        if content and content.startswith(b"\x1f\x8b"):
            # Its last bytes give its size, modulo 4 GB. That is quick to check, but no guarantee.
            is_too_large = (
                int.from_bytes(content[-4:], "little") > MOST_BYTES
                and len(content) * 1100 > MOST_BYTES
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
