"""Random access to the bytes of a path or a buffer, unpacked and decoded if need be."""

from __future__ import annotations

import codecs
import io
import os
import threading
from collections.abc import Iterable, Iterator
from typing import IO, Any, Union

import numpy as np

from ..errors import GmfError, warn

PathOrBuffer = Union[str, "os.PathLike[str]", IO[Any]]

_STEP = 1 << 20
_GZIP_MARK = b"\x1f\x8b"
_WIDE_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def is_path(target: object) -> bool:
    return isinstance(target, (str, bytes, os.PathLike))


def name_of(target: Any) -> str:
    name = target if is_path(target) else getattr(target, "name", None)
    return os.fsdecode(name) if name is not None and is_path(name) else "<buffer>"


def same_file(one: PathOrBuffer, other: PathOrBuffer) -> bool:
    if is_path(one) and is_path(other):
        return os.path.realpath(name_of(one)) == os.path.realpath(name_of(other))
    return one is other


class Source:
    """An open file that any thread may read at any offset."""

    def __init__(self, target: PathOrBuffer) -> None:
        self.name = name_of(target)
        # Departures from the format: (text, whether the user was warned).
        self.notes: list[tuple[str, bool]] = []
        # Whether the bytes had to be decompressed or transcoded.
        self.unpacked = False
        self._lock = threading.Lock()
        self._adopt(self._open(target))
        try:
            self._unwrap()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def error(self, cause: str, keyword: str = "", place: str = "") -> GmfError:
        where = ", ".join(part for part in (keyword, place) if part)
        return GmfError(": ".join(part for part in (self.name, where, cause) if part))

    def note(self, text: str, warning: bool = False) -> None:
        """Record a departure from the format; ``warning`` if reading it took a repair or guess."""
        if (text, warning) not in self.notes[-50:]:
            self.notes.append((text, warning))
            if warning:
                warn(f"{self.name}: {text}")

    def read(self, offset: int, size: int) -> bytes:
        """Up to ``size`` bytes: fewer at the end of the file."""
        size = max(0, min(size, self.size - offset))
        if self._positional:
            data = os.pread(self._file.fileno(), size, offset)
            if len(data) == size:
                return data
        buffer = np.empty(size, np.uint8)
        self.read_into(offset, buffer)
        return buffer.tobytes()

    def read_into(self, offset: int, buffer: np.ndarray) -> None:
        view = buffer.data
        while len(view):
            if self._positional:
                done = os.preadv(self._file.fileno(), [view], offset)
            else:
                with self._lock:
                    self._file.seek(offset)
                    done = self._file.readinto(view)
            if not done:
                raise self.error("the file shrank while it was read", place=f"byte {offset}")
            view, offset = view[done:], offset + done

    def line_at(self, offset: int) -> str:
        """Names the text line that holds this byte."""
        lines, after_return = 1, False
        for start in range(0, offset, _STEP):
            text = self.read(start, min(_STEP, offset - start))
            lines += text.count(b"\n") + text.count(b"\r") - text.count(b"\r\n")
            lines -= after_return and text.startswith(b"\n")
            after_return = text.endswith(b"\r")
        return f"line {lines}"

    def rewrite(self, chunks: Iterable[bytes]) -> None:
        """From now on, read these bytes in the place of the file's."""
        replacement = _spool(chunks)
        self.close()
        self._adopt(replacement)
        self.unpacked = True

    def _open(self, target: Any) -> Any:
        if not is_path(target):
            try:
                content = _beneath_text(target).read()
                if isinstance(content, str):
                    content = content.encode("utf-8", "surrogateescape")
            except UnicodeError as error:
                raise self.error(f"open this file in binary mode, 'rb' ({error})") from None
            return io.BytesIO(content)
        if os.path.isdir(target):
            raise self.error("this is a folder, not a file")
        file = open(target, "rb", buffering=0)  # noqa: SIM115
        if file.seekable():
            return file
        with file:
            return _spool(iter(lambda: file.read(_STEP), b""))

    def _adopt(self, file: Any) -> None:
        self._file = file
        self.size = file.seek(0, os.SEEK_END)
        self._positional = hasattr(os, "preadv") and not isinstance(file, io.BytesIO)

    def _unwrap(self) -> None:
        if self.read(0, 2) == _GZIP_MARK:
            self.rewrite(self._gunzip())
        encoding = _wide_encoding(self.read(0, 8))
        if encoding:
            chunks = (self.read(start, _STEP) for start in range(0, self.size, _STEP))
            self.rewrite(text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
            self.note(f"the text is {encoding.upper()}")

    def _gunzip(self) -> Iterator[bytes]:
        import gzip
        import zlib

        room = max(GZIP_ALLOWANCE, self.size * MAX_GZIP_RATIO)
        self._file.seek(0)
        try:
            with gzip.GzipFile(fileobj=self._file, mode="rb") as packed:
                while chunk := packed.read(_STEP):
                    room -= len(chunk)
                    if room < 0:
                        raise self.error(
                            f"expands to more than {MAX_GZIP_RATIO} times its size; "
                            "unpack it first if you trust it"
                        )
                    yield chunk
        except (OSError, EOFError, zlib.error) as error:
            raise self.error(f"damaged or truncated gzip data ({error})") from None


def _beneath_text(file: Any) -> Any:
    """The bytes of a file that was opened as text but is none; else the file itself."""
    raw = getattr(file, "buffer", None)
    if raw is None or not hasattr(raw, "peek") or (raw.seekable() and raw.tell()):
        return file
    head = raw.peek(4)[:4]
    return raw if b"\0" in head or head.startswith(_GZIP_MARK) else file


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2], head[1::2]
    if len(head) == 8 and all(even) and not any(odd):
        return "utf-16-le"
    if len(head) == 8 and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _spool(chunks: Iterable[bytes]) -> Any:
    """An unnamed temporary file, so that memory does not grow with the content."""
    import tempfile

    file = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        file.writelines(chunks)
        file.flush()
    except BaseException:
        file.close()
        raise
    return file


MAX_GZIP_RATIO = 500
# Any .gz may grow to this size: small files of constant values compress very well.
GZIP_ALLOWANCE = 64 << 20
