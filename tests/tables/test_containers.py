"""Binary workbooks with error cells, and netCDF files with groups. Every number is simulated."""

import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from bayes_extremes import InputError, tables
from bayes_extremes.loads import read_record

DAYS = pd.date_range("2001-01-01", periods=5)


def test_errors_in_an_xls_workbook_are_refused_like_any_others():
    """The second sheet has an error in row 3, a blank in row 5, and a formula's error in row 6."""
    table = tables.read_table(Path(__file__).parents[1] / "data" / "simulated_errors.xls")
    assert table["strength"].fillna("").loc[[3, 5, 6]].tolist() == ["#DIV/0!", "", "#VALUE!"]
    with pytest.raises(InputError, match="line 3 .*#DIV/0!"):
        tables.numbers(table, "strength", allow_missing=True)
    record = read_record(table, value="strength", step="1d", missing="#DIV/0!,#VALUE!")
    assert record.values.tolist() == [31.5, 29, 33]


def records(*items):
    """Short records of an .xlsb file, each from its kind and its bytes."""
    return b"".join(
        bytes([kind % 128 + 128, kind // 128] if kind > 127 else [kind]) + bytes([len(body)]) + body
        for kind, body in items
    )


def test_errors_in_an_xlsb_workbook_are_refused_too(tmp_path):
    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    cells = [
        (6, text("load")),
        (5, struct.pack("<d", 1.5)),
        (3, b"\x17"),
        (5, struct.pack("<d", 2)),
    ]
    rows = [
        record
        for row, (kind, body) in enumerate(cells)
        for record in ((0, struct.pack("<I13x", row)), (kind, bytes(8) + body))
    ]
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Id="a" Target="xl/workbook.bin" '
        'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"'
        "/></Relationships>",
        "xl/_rels/workbook.bin.rels": "<Relationships>"
        '<Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://schemas.openxmlformats'
        '.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
        "xl/workbook.bin": records(
            (156, bytes(8) + text("rId1") + text("Loads")), (144, b""), (132, b"")
        ),
        "xl/worksheets/sheet1.bin": records(
            (148, struct.pack("<4I", 0, 3, 0, 0)), (145, b""), *rows, (146, b"")
        ),
    }
    with zipfile.ZipFile(path := tmp_path / "loads.xlsb", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    assert tables.read_table(path)["load"].tolist() == [1.5, "#REF!", 2]


def test_netcdf_groups_take_their_times_from_the_root(tmp_path):
    xr.Dataset(coords={"time": DAYS}).to_netcdf(path := tmp_path / "groups.nc", engine="h5netcdf")
    for index, (group, name) in enumerate([("mast/top", "gust"), ("sea", "hs")]):
        values = xr.Dataset({name: ("time", np.arange(5.0) + 10 * index, {"units": "m"})})
        values.to_netcdf(path, mode="a", group=group, engine="h5netcdf")
        record = read_record(path, value=name if index else None)
        assert (record.start, record.values[0], record.unit) == (DAYS[0], 10 * index, "m")
    with pytest.raises(InputError, match="groups /mast/top, /sea. Choose one with --sheet"):
        tables.read_table(path)
    assert tables.read_table(path, sheet="mast/top")["gust"].tolist() == [0, 1, 2, 3, 4]
    with pytest.raises(InputError, match="Unknown group 'land'"):
        tables.read_table(path, sheet="land")


@pytest.mark.parametrize(
    ("mark", "message"), [(b"CDF\x05", "CDF-5.*nccopy -k nc4"), (b"GRIB", "GRIB file.*as netCDF")]
)
def test_formats_that_are_not_read_are_named(tmp_path, mark, message):
    (tmp_path / "file").write_bytes(mark + bytes(100))
    with pytest.raises(InputError, match=message):
        tables.read_table(tmp_path / "file")
