import codecs
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from bayes_extremes import _limits
from bayes_extremes.errors import InputError
from bayes_extremes.tables import flags, labels, numbers, read_table, split_unit, times
from bayes_extremes.tables._sources import BULK_ROWS


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "beams.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("mix,f\nA,1234.5\nB,2\n", [2, 3]),
        ("mix,f\rA,1234.5\rB,2", [2, 3]),
        (" mix , f \n A , 1234.5 \n B , 2 \n", [2, 3]),
        ("mix;f\nA;1.234,5\nB;2\n", [2, 3]),
        ('mix,f\nA,"1,234.5"\nB,2\n', [2, 3]),
        ("mix\tf\nA\t1 234,5\nB\t2\n", [2, 3]),
        ("mix   f\n  A 1234,5\n  B 2,0\n", [2, 3]),
        ("sep=;\nmix;f\nA;1234.5\nB;2\n", [3, 4]),
        ("Tests,\nSpecimens,2\n,\nmix,f\nA,1234.5\n,\nB,2\n", [5, 7]),
        ("Operator:,Lab 4b\nmix,f\n-,MPa\nA,1234.5\nB,2\n", [4, 5]),
        ("mix,f,\nA,1234.5,\nB,2,\n", [2, 3]),
        ("mix,f\nA,1234.5\n# gauge changed\nB,2\nTotal,1236.5\n", [2, 4]),
        ('mix,f,note\nA,1234.5,"two\nlines"\nB,2,\n', [2, 4]),
        ("f\n1234,5\n2\n", [2, 3]),
        ("f\n1 234.5\n2\n", [2, 3]),
    ],
)
def test_ways_of_saving_one_table(read, text, lines):
    table = read(text)
    assert table["f"].dtype == np.float64
    assert table["f"].tolist() == [1234.5, 2]
    assert table.index.tolist() == lines


def test_notes_count_what_was_skipped(read):
    table = read("Beam tests\nMay\nmix,f\n,MPa\nA,1.5\n\n\nB,2\n")
    assert table.attrs["notes"] == [
        "Skipped 2 lines above the table.",
        "Read the row below the header as units.",
        "Skipped 2 empty rows.",
    ]
    assert split_unit("f", table) == ("f", "MPa")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    table = read("Güte,f (µm)\nBéton,1.5\n".encode(encoding))
    assert table.to_dict("list") == {"Güte": ["Béton"], "f (µm)": [1.5]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        (codecs.BOM_UTF8 + b"\n\n", "no rows"),
        ("a,b\n", "no rows"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04junk", "damaged"),
        ('{"a": [1, 2]}', "JSON"),
        ("a,a\n1,2\n", "2 columns named 'a'"),
        ("a,b\n1,2\n3\n4,5\n", "Line 3 .* 1 cell"),
        ("a,b\n1\n3,4\n4,5\n", "Line 2 .* 1 cell"),
        ("a,b\n1,2,9\n3,4\n4,5\n", "Line 2 .* 3 cells"),
        ("a,b\n1,2\n3,4\n4,5,6\n", "Line 4 .* 3 cells"),
        ("a,b\n1,2,5\n3,4,5\n", "header"),
        ('a,b\n1,2\n3,"4\n5,6\n', "quotation"),
        ("a;b\nx;1,234\ny;2,345\n", "--decimal"),
        ("a;b\nx;987\ny;1.012\n", "--decimal"),
        ("mix,f\nSüd,1\n".encode() + b"\xe9,2\n", "--encoding"),
        ("1,5\n2,6\n", "--decimal"),
    ],
)
def test_bad_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="no file"):
        read_table(tmp_path / "absent.csv")


@pytest.mark.parametrize(("decimal", "expected"), [(",", 1.234), (".", 1234)])
def test_decimal_option_settles_doubt(read, decimal, expected):
    assert read("a;b\nx;1,234\n", decimal=decimal)["b"].tolist() == [expected]


@pytest.mark.parametrize("row", ["A,oops", "C,oops", "C,>5", "M,"])
def test_a_bad_first_row_is_not_taken_for_the_header(read, row):
    with pytest.raises(InputError, match=r"row 1 \(line 2 of beams.csv\)"):
        numbers(read(f"mix,f\n{row}\nA,2\nB,3\n"), "f")


def test_a_batch_named_like_a_summary_is_kept(read):
    assert read("mix,f\nA,1\nSD,2\nSD,3\n")["f"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("names", [["01", "1", "2"], ["1.1", "1.10", "1.2"]])
def test_labels_that_are_equal_as_numbers_stay_apart(read, names):
    table = read("batch,f\n" + "".join(f"{name},5\n" for name in names))
    assert labels(table, "batch").tolist() == names
    assert numbers(table, "batch").tolist() == list(map(float, names))


@pytest.mark.parametrize("seed", range(150))
def test_random_tables_come_back_exactly(read, seed):
    rng = np.random.default_rng(seed)
    delimiter = str(rng.choice([",", ";", "\t", "|", "  "]))
    mark = "." if delimiter == "," else str(rng.choice([".", ","]))
    values = rng.normal(size=(rng.integers(2, 30), rng.integers(2, 5))) * 10.0 ** rng.integers(
        -9, 9
    )
    lines = ["Results of the spring series", ""][: rng.integers(3)]
    if rng.random() < 0.7:
        lines.append(delimiter.join(f"x{i}" for i in range(values.shape[1])))
    line_numbers = []
    for row in values.tolist():
        lines.append(delimiter.join(repr(value).replace(".", mark) for value in row))
        line_numbers.append(len(lines))
        lines += [""] * int(rng.random() < 0.1)
    text = str(rng.choice(["\n", "\r\n"])).join(lines)
    table = read(text.encode(str(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))))
    np.testing.assert_array_equal(table.to_numpy(), values)
    assert table.index.tolist() == line_numbers


def test_long_files_keep_gaps_and_name_late_faults(read):
    text = "t;x\n" + "1;0,25\n" * BULK_ROWS + "\nNA;NA\n2;1,5\n"
    np.testing.assert_array_equal(read(text)["x"].iloc[-3:], [0.25, np.nan, 1.5])
    with pytest.raises(InputError, match=rf"line {BULK_ROWS + 5} .*'oops'"):
        numbers(read(text + "3;oops\n"), "x", allow_missing=True)


def write_workbook(path, sheets):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return value.decode() if isinstance(value, bytes) else f"<c><v>{value}</v></c>"

    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    listed = links = ""
    with zipfile.ZipFile(path, "w") as book:
        for i, (name, rows) in enumerate(sheets.items(), start=1):
            data = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
            xml = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
            book.writestr(f"xl/worksheets/{i}.xml", xml)
            listed += f'<sheet name="{name}" sheetId="{i}" r:id="r{i}"/>'
            links += (
                f'<Relationship Id="r{i}" Type="{schema}/worksheet" Target="worksheets/{i}.xml"/>'
            )
        root = f'<Relationship Id="r" Type="{schema}/officeDocument" Target="xl/workbook.xml"/>'
        hours = '<numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/></numFmts>'
        styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs>'
        book.writestr("xl/styles.xml", f"<styleSheet>{hours}{styles}</styleSheet>")
        book.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        book.writestr(
            "xl/workbook.xml", f'<workbook xmlns:r="{schema}"><sheets>{listed}</sheets></workbook>'
        )


def test_workbook(tmp_path):
    path = tmp_path / "beams.xlsx"
    rows = [["Beam tests"], [], ["mix", "f"], [1, 1.234], ["B", "2,5"]]
    write_workbook(path, {"About": [["text"]], "Tests": rows})
    assert "the others hold no numbers" in read_table(path).attrs["notes"][0]
    write_workbook(path, {"About": [["version", 2]], "Tests": rows})
    with pytest.raises(InputError, match="About, Tests.*--sheet"):
        read_table(path)
    for sheet in ("tests", 2):
        table = read_table(path, sheet=sheet)
        assert table["f"].to_dict() == {4: 1.234, 5: 2.5}
        assert labels(table, "mix").tolist() == ["1", "B"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (b'<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "'#DIV/0!' is not a number"),
        (b'<c r="B3" t="e"><v>#REF!</v></c>', "'#REF!' is not a number"),
        (b"<c><f>B2*2</f><v></v></c>", "formula '=B2.2' has no result"),
    ],
)
def test_a_workbooks_errors_are_not_missing_values(tmp_path, cell, message):
    rows = [["t", "f"], [1, 5], [2, cell], [3, b'<c t="e"><v>#N/A</v></c>'], [4, 6]]
    write_workbook(tmp_path / "a.xlsx", {"Empty": [], "Tests": rows})
    with pytest.raises(InputError, match=f"line 3 .*{message}"):
        numbers(read_table(tmp_path / "a.xlsx"), "f", allow_missing=True)
    del rows[2]
    write_workbook(tmp_path / "a.xlsx", {"Tests": rows})
    np.testing.assert_array_equal(read_table(tmp_path / "a.xlsx")["f"], [5, np.nan, 6])


def test_a_workbooks_hours_run_past_a_day(tmp_path):
    rows = [[f'<c s="1"><v>{days}</v></c>'.encode(), 1] for days in (0, 0.5, 1, 2.28125)]
    write_workbook(tmp_path / "a.xlsx", {"Log": [["elapsed", "f"], *rows]})
    hours = times(read_table(tmp_path / "a.xlsx"), "elapsed").seconds / 3600
    assert hours.tolist() == [0, 12, 24, 54.75]


@pytest.mark.parametrize(
    "ending",
    [
        "\nThe run ended normally on the first of March.\n",
        "Site closed\n",
        "Elapsed time: 12.5 seconds of CPU\n",
        "------ ------\nEND\n",
    ],
)
def test_closing_sentences_are_skipped_and_counted(read, ending):
    table = read(
        "Made by a solver.\n\n Time Elev\n (s) (m)\n 0.0 0.1\n 1.0 1.2\n 2.0 -0.4\n" + ending
    )
    assert table["Elev"].tolist() == [0.1, 1.2, -0.4]
    assert "comment or summary row" in table.attrs["notes"][-1]


@pytest.mark.parametrize("row", ["S4 broken", "4 300 runout", "x 3 4", "NA NA NA"])
def test_a_bad_last_row_is_not_taken_for_a_sentence(read, row):
    with pytest.raises(InputError, match="[Ll]ine 5"):
        numbers(read(f"id f\n1 100\n2 200\n3 250\n{row}\n"), "f")


def test_a_comment_with_a_word_for_each_column_is_no_header(read):
    table = read("# logger 7, 10 Hz\n# t | gauges |\n0.0 1 2 3\n0.1 4 5 6\n0.2 7 8 9\n")
    assert list(table.columns) == ["1", "2", "3", "4"] and table["4"].tolist() == [3, 6, 9]
    assert list(read("# t a b\n0.0 1 2\n0.1 4 5\n").columns) == ["t", "a", "b"]


def test_dates_with_spaces_beside_padded_cells(read):
    table = read("26 Jan 1981,   25.200,    1.400\n28 Oct 1981,   18.200,     .970\n")
    assert table["3"].tolist() == [1.4, 0.97] and times(table, "1").seconds[1] == 275 * 86400


def test_joined_files_repeat_their_header(read):
    table = read("date,q\n,m3/s\n2020-01-01,1\n2020-01-02,2\ndate,q\n,m3/s\n2020-01-03,3\n")
    assert table["q"].to_dict() == {3: 1, 4: 2, 7: 3}
    with pytest.raises(InputError, match="Line 4 .* another table"):
        read("date,site,q\n2020-01-01,A,1\n2020-01-02,A,2\ndate,site,h\n2020-01-03,A,3\n")


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zip"])
def test_compressed_text(tmp_path, suffix):
    path = tmp_path / f"a.csv.{suffix}"
    pd.DataFrame({"f": np.arange(500) / 4}).to_csv(path, index=False)
    assert read_table(path)["f"].tolist() == (np.arange(500) / 4).tolist()
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


def test_an_archive_of_several_files_and_one_that_unpacks_too_far(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("about.txt", "A station.")
        archive.writestr("product_1950.txt", "f\n" + "1\n" * 1000)
    with pytest.raises(InputError, match="about.txt, product_1950.txt.*--sheet"):
        read_table(tmp_path / "a.zip")
    assert len(read_table(tmp_path / "a.zip", sheet="product")) == 1000
    monkeypatch.setattr(_limits, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match="limit is 1,000"):
        read_table(tmp_path / "a.zip", sheet="product")


def test_reading_does_not_import_pymc():
    code = "import sys, bayes_extremes.tables; sys.exit('pymc' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.shared
@pytest.mark.parametrize(
    ("saved", "column", "clean", "clean_column"),
    [
        ("JAHANMI2.DAT", "Y", "ceramic_nist_batches.csv", "strength_unit_unstated"),
        ("sea.dat", "2", "wafo_sea.csv", "elevation_m"),
        ("pylife_fatigue-data-fractures.csv", "Cycles N [-]", "sn_pylife_demo.csv", "life_cycles"),
    ],
)
def test_real_files_match_their_clean_copies(shared_data, saved, column, clean, clean_column):
    table, expected = read_table(shared_data / "as-saved" / saved), pd.read_csv(shared_data / clean)
    np.testing.assert_allclose(numbers(table, column), expected[clean_column], atol=1e-7)
    if "runout" in expected:
        np.testing.assert_array_equal(flags(table, "comment"), expected["runout"] == 1)
