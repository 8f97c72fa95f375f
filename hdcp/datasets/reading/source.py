"""From a path to bytes within the size limit, and from bytes to UTF-8."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from hdcp.datasets.reading.options import Options, counted, option

STANDARD_INPUT = "-"
_BLOCK = 1 << 22
_MARKS = {rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32", rb"\xff\xfe|\xfe\xff": "utf-16"}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932)] + ["euc_kr", "gb2312", "big5"]
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code and is never opened",
    rb"%PDF": "a PDF document",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed by a method other than gzip",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb'\s*(\[\s*[\[{]|\{\s*")': "JSON",
}
FORMATS = "Save the table as CSV, xlsx, Parquet or npy."


def load(path: str, options: Options) -> bytes:
    """The content of a local file or of standard input, unpacked if it is gzip."""
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("Nothing is piped in. Pipe a table to the command, or name a file.")
        data = b"".join(_blocks(sys.stdin.buffer, options))
    else:
        data = _read_file(path, options)
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, options)
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data


def _read_file(path: str, options: Options) -> bytes:
    if re.match(r"\w\w+://", path):
        raise ValueError("Only local files are read. Download it first.")
    file = Path(path).expanduser()
    if file.is_dir():
        raise ValueError("This is a folder. Name the files in it.")
    try:
        options.check_size(file.stat().st_size)
        with file.open("rb") as stream:
            return stream.read() if file.is_file() else b"".join(_blocks(stream, options))
    except OSError as error:
        raise type(error)(f"Cannot read {path!r}: {error.strerror}.") from None


def _blocks(stream: IO[bytes] | gzip.GzipFile, options: Options, what: str = "The file") -> Iterator[bytes]:
    size = 0
    while block := stream.read(_BLOCK):
        size += len(block)
        options.check_size(size, what)
        yield block


def _gunzip(data: bytes, options: Options) -> bytes:
    try:
        # Measured first and kept second, so that refusing a file costs no memory.
        for _ in _blocks(gzip.GzipFile(fileobj=io.BytesIO(data)), options, "Unpacked, the file"):
            pass
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged or cut short ({error}).") from None


def as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Text in any encoding as UTF-8 without a mark, with ``\\n`` ending its lines."""
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, data):
            raise ValueError(f"The file is {kind}. {FORMATS}")
    if encoding := encoding or _wide_encoding(data):
        data = _recode(data, encoding)
    data = data.rstrip(b"\x00\x1a")  # padding, and the end-of-file mark of DOS
    start = data[:4096]
    if len(re.findall(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]", start)) > max(2, len(start) / 50):
        raise ValueError(f"The file is binary, not a table. {FORMATS}")
    if not (encoding or data.isascii() or _decodes(data, "utf-8")):
        data = _from_code_page(data, notes)
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if re.match(mark, data):
            return encoding
    even, odd = (data[start:4096:2] for start in (0, 1))
    for high, low, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        raise ValueError(f"The file is not {encoding} text ({error}). Use {option('encoding')}.") from None


def _from_code_page(data: bytes, notes: list[str]) -> bytes:
    text = data.decode(errors="surrogateescape")
    n_stray = len(text) - len(data.decode(errors="ignore"))
    n_sound = len(text) - len(text.encode("ascii", errors="ignore")) - n_stray
    if n_sound >= 2 * n_stray:  # UTF-8 that was edited in an older program
        notes.append(f"Read as UTF-8, but for {counted(n_stray, 'stray byte')} read as Latin-1.")
        return text.translate({0xDC00 + byte: byte for byte in range(128, 256)}).encode()
    page = _code_page(data)
    notes.append(f"Read as {page}, as it is not UTF-8. If names look wrong, use {option('encoding')}.")
    return _recode(data, page)


def _code_page(data: bytes) -> str:
    """Western text has lone accents, too few for a detector; other scripts have runs of high bytes."""
    if not re.search(rb"[\x80-\xff]{4}", data) and _decodes(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", data[:_BLOCK])[:2000])
    for match in from_bytes(words, cp_isolation=_CODE_PAGES):
        if _decodes(data, match.encoding):
            return match.encoding
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"
