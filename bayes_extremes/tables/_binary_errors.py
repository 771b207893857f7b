"""Find the error cells of .xls and .xlsb workbooks, which calamine gives as empty."""

import posixpath
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

type Cell = tuple[int, int, str]  # its row and column from 0, and its text

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_END_OF_CHAIN = 0xFFFFFFFA  # and every number above it
_SHEET, _BEGIN, _END, _BOOLEAN_OR_ERROR, _FORMULA = 0x85, 0x809, 0x0A, 0x205, 0x06  # in .xls
_ROW, _ERROR, _FORMULA_ERROR, _BUNDLED_SHEET = 0, 3, 11, 156  # in .xlsb


def _cell(row: int, column: int, code: int) -> Cell:
    return row, column, _ERRORS.get(code, "#VALUE!")


def _words(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(data: bytes, size: int, following: list[int], sector: int) -> bytes:
    """The sectors of one stream, joined."""
    parts: list[bytes] = []
    while sector < _END_OF_CHAIN and len(parts) < len(following):
        parts.append(data[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)


def _workbook_stream(file: bytes) -> bytes:
    """The records of an .xls file, out of the compound file that holds them."""
    size = 1 << file[30]
    data, (directory, _, cutoff, small_table, _, more, count) = file[size:], _words(file[48:76])
    tables = _words(file[76:512])
    for _ in range(min(count, len(data) // size)):
        *listed, more = _words(data[more * size : (more + 1) * size])
        tables += listed
    following = _words(b"".join(data[n * size : (n + 1) * size] for n in tables))
    entries = _chain(data, size, following, directory)
    places = {
        entries[at : at + max(entries[at + 64] - 2, 0)].decode("utf-16-le", "replace").lower(): at
        for at in reversed(range(0, len(entries), 128))
    }
    at = places["workbook" if "workbook" in places else "book"]
    first, length = _words(entries[at + 116 : at + 124])
    if length >= cutoff:
        return _chain(data, size, following, first)
    small = _chain(data, size, following, _words(entries[116:120])[0])
    return _chain(small, 64, _words(_chain(data, size, following, small_table)), first)


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the section that begins here. It may hold others, such as a chart's."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _xls_errors(path: Path, sheet: int) -> Iterator[Cell]:
    stream = _workbook_stream(path.read_bytes())
    starts = [_words(body)[0] for kind, body in _xls_records(stream, 0) if kind == _SHEET]
    for kind, body in _xls_records(stream, starts[sheet]):
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            yield _cell(*struct.unpack_from("<HH2xB", body))
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            yield _cell(*struct.unpack_from("<HH4xB", body))


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        head = [0, 0]  # the kind and the length, each written seven bits to a byte
        for index in range(2):
            for shift in range(0, 28, 7):
                head[index] |= (data[at] & 127) << shift
                at += 1
                if data[at - 1] < 128:
                    break
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _xlsb_errors(archive: zipfile.ZipFile, sheet: int) -> Iterator[Cell]:
    records = _xlsb_records(archive.read("xl/workbook.bin"))
    entry = [body for kind, body in records if kind == _BUNDLED_SHEET][sheet]
    link = entry[12 : 12 + 2 * _words(entry)[2]].decode("utf-16-le")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    target = {item.get("Id"): item.attrib["Target"] for item in links}[link]
    data, row = archive.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/")), 0
    for kind, body in _xlsb_records(data):
        if kind == _ROW:
            row = _words(body)[0]
        elif kind in (_ERROR, _FORMULA_ERROR):
            yield _cell(row, _words(body)[0], body[8])


def binary_errors(path: Path, sheet: int) -> list[Cell] | None:
    """The errors on a sheet, counted from 0, if the workbook is binary. None if it cannot tell."""
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                return list(_xls_errors(path, sheet))
        with zipfile.ZipFile(path) as archive:
            binary = "xl/workbook.bin" in archive.namelist()
            return list(_xlsb_errors(archive, sheet)) if binary else []
    except (LookupError, ValueError, struct.error, ElementTree.ParseError):
        return None
