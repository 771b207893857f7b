"""Files laid out as their publishers save them. Every number is simulated."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bayes_extremes import InputError, NetworkModel, tables
from bayes_extremes.loads import read_record

PEAKS = np.round(np.random.default_rng(3).gumbel(1000, 300, 30), -1)
WATER_YEARS = range(1981, 2011)


@pytest.fixture
def saved(tmp_path):
    def saved(*lines):
        (tmp_path / "file").write_text("\n".join(lines) + "\n")
        return tmp_path / "file"

    return saved


def codes(record):
    return [warning.code for warning in record.warnings]


def peak_dates():
    """Every third peak comes in the autumn, which is in the calendar year before."""
    return [f"{y - 1}-11-20" if y % 3 == 0 else f"{y}-03-05" for y in WATER_YEARS]


def usgs(*others, flags=None, site="01000001"):
    """The lines of a file of peaks. ``others`` are a date, a flow, codes and a year each."""
    rows = [
        (d, f"{q:g}", (flags or {}).get(d, ""), "")
        for d, q in zip(peak_dates(), PEAKS, strict=True)
    ]
    rows = sorted([*rows, *others])
    return [
        "# Simulated, in the layout of the National Water Information System",
        "agency_cd\tsite_no\tpeak_dt\tpeak_tm\tpeak_va\tpeak_cd\tyear_last_pk",
        "5s\t15s\t10d\t6s\t8s\t33s\t4s",
        *(f"USGS\t{site}\t{date}\t\t{flow}\t{flag}\t{since}" for date, flow, flag, since in rows),
    ]


@pytest.mark.parametrize("first", ["1980-00-00", "1980-04-00", "1980-04", "1980"])
def test_usgs_peaks_are_one_for_each_water_year(saved, first):
    lines = usgs((first, "1500", "Bm", ""))
    for text in (lines, [line.rstrip() for line in lines]):  # An editor may trim the tabs.
        record = read_record(saved(*text))
        assert (record.kind, record.unit, codes(record)) == ("maxima", "ft3/s", [])
        assert record.values.tolist() == [1500, *PEAKS]
        assert record.start == pd.Timestamp("1979-10-01") and record.exposure_years == 31


def test_usgs_codes_are_heeded(saved):
    flags = {"1981-03-05": "3", "1982-03-05": "2,8", "1984-03-05": "O", "1985-03-05": "2,5"}
    path = saved(*usgs(flags=flags))
    record = read_record(path)
    assert record.values.tolist() == np.delete(PEAKS, [0, 3]).tolist()
    assert "lower than the true peak (kept)" in record.warnings[0].message
    assert "Kept 2 values flagged as estimated." in record.notes
    path.write_text(path.read_text().replace("peak_va\tpeak_cd", "Peak Va\tPEAK_CD"))
    assert read_record(path).values.tolist() == record.values.tolist()
    assert read_record(tables.read_table(path, keep_flagged=True)).values.tolist() == PEAKS.tolist()


@pytest.mark.parametrize(
    ("rows", "options", "level", "years", "values"),
    [
        # 60.5 years lie between the first flood and October 1980, and two floods cover two thirds.
        (
            [("1920-04-01", "4000", "7", ""), ("1950-04-01", "3500", "2,7", "")],
            {},
            3500,
            90.75,
            (4000, 3500),
        ),
        ([("1920-04-01", "4000", "7", "1879")], {}, 4000, 100.75, (4000,)),
        ([("1920-04-01", "4000", "7", "")], {"historic_start": "1900"}, 4000, 80.75, (4000,)),
        ([("1920-04-01", "4000", "7", ""), ("1950-04-01", "900", "7", "")], {}, 4000, 121, (4000,)),
        ([("1920-04-01", "4000", "7", "")], {"historic_level": 3000}, 3000, 121, (4000,)),
        ([("2020-04-01", "4000", "7", "")], {}, 4000, 10, (4000,)),
    ],
)
def test_historic_peaks_become_a_history(saved, rows, options, level, years, values):
    record = read_record(saved(*usgs(*rows)), **options)
    assert record.values.tolist() == PEAKS.tolist() and record.exposure_years == 30
    assert (record.history.level, record.history.values) == (level, values)
    assert record.history.years == pytest.approx(years, abs=0.02)
    assert codes(record) == ["historic-peaks"] * ("historic_level" not in options)


def test_historic_peaks_that_cannot_be_used_are_left_out_aloud(saved):
    record = read_record(saved(*usgs(("1900-00-00", "", "7", ""), ("1950-04-01", "900", "7", ""))))
    assert record.history is None and record.values.tolist() == PEAKS.tolist()
    assert "1 without a value and 1 too mild" in record.warnings[0].message
    path = saved(*usgs(("1920-04-01", "4000", "7", "")))
    assert read_record(path, outages="1900/1930").history is None


def test_a_file_of_several_gauges(saved):
    path = saved(*usgs(("1920-04-01", "4000", "7", "")), *usgs(site="01000002")[3:])
    with pytest.raises(InputError, match="--where site_no=01000001"):
        read_record(path)
    sites = NetworkModel(path, site="site_no").data.sites
    assert [site.record.values.size for site in sites.values()] == [30, 30]
    assert sites["01000001"].record.history.values == (4000,)


def test_usgs_instantaneous_values(saved):
    clock = ["00:30\tEDT", "01:00\tEDT", "01:30\tEDT", "01:00\tEST", "01:30\tEST", "02:00\tEST"]
    cells = ["10\tA", "Ice\tP", "12\tA:e", "13\tA", "14\tA", "15\tA"]
    record = read_record(
        saved(
            "agency_cd\tsite_no\tdatetime\ttz_cd\t69928_00060\t69928_00060_cd",
            "5s\t15s\t20d\t6s\t14n\t10s",
            *(f"USGS\t01000001\t2020-11-01 {t}\t{x}" for t, x in zip(clock, cells, strict=True)),
        )
    )
    assert (record.values.tolist(), record.unit) == ([10, 12, 13, 14, 15], "ft3/s")
    assert_allclose(record.hours, [0, 1, 1.5, 2, 2.5])


def nrfa(style, *rejected):
    dates = pd.to_datetime(peak_dates()).strftime(style)
    return [
        *(
            "[STATION NUMBER]",
            "99999",
            "[END]",
            "[AM Details]",
            "Year Type,Water Year,Oct",
            "[End]",
        ),
        *(["[AM Rejected]", *rejected, "[END]"] if rejected else []),
        "[AM Values]",
        *(f"{date},{flow:9.3f},-9999.000" for date, flow in zip(dates, PEAKS, strict=True)),
        "[END]",
    ]


@pytest.mark.parametrize("style", ["%d %b %Y", "%Y-%m-%d 14:15:00Z"])
def test_nrfa_rejects_water_years_by_their_first_year(saved, style):
    assert read_record(saved(*nrfa(style))).values.tolist() == PEAKS.tolist()
    record = read_record(saved(*nrfa(style, "1980,1980", "1990,1992")))
    assert record.values.tolist() == np.delete(PEAKS, [0, 10, 11, 12]).tolist()
    assert (record.kind, record.unit, record.exposure_years) == ("maxima", "m3/s", 26)


def test_nrfa_years_turn_at_nine_in_the_morning(saved):
    lines = [line.replace("05 Mar 1982", "01 Oct 1982") for line in nrfa("%d %b %Y", "1982,1982")]
    assert read_record(saved(*lines)).values.tolist() == np.delete(PEAKS, 2).tolist()


def test_nrfa_peaks_over_a_threshold(saved):
    days = ["15 Feb 2001", "03 Nov 2001", "09 Jan 2003", "10 Jun 2004", "20 Aug 2005"]
    record = read_record(
        saved(
            *("[STATION NUMBER]", "99999", "[END]"),
            *(
                "[POT Details]",
                "Record Period,01 Jan 2001,31 Dec 2005",
                "Threshold,  20.000",
                "[End]",
            ),
            *("[POT Gaps]", "11 Jan 2001,20 Jan 2001", "01 Jan 2002,31 Jan 2002", "[END]"),
            *("[POT Rejected]", "01 Jan 2004,31 Dec 2004", "[END]"),
            *(
                "[POT Values]",
                *(f"{day}, {21 + i}.500, 1.000" for i, day in enumerate(days)),
                "[END]",
            ),
        )
    )
    assert (record.kind, record.trigger) == ("events", 20)
    assert record.values.tolist() == [21.5, 22.5, 23.5, 25.5]
    assert record.exposure_years * 365.25 == pytest.approx(1826 - 10 - 31 - 366)


@pytest.mark.parametrize(
    ("header", "row", "code"),
    [
        (
            ["#YY  MM DD hh mm WDIR WVHT   PRES", "#yr  mo dy hr mn degT    m    hPa"],
            "1998 01 01 {:02} 00",
            "99.00",
        ),
        (
            ["#YY  MM DD hh mm WDIR WVHT   PRES", "#yr  mo dy hr mn degT    m    hPa"],
            "1998 01 01 {:02} 00",
            "MM",
        ),
        (["YYYY MM DD hh WD  WVHT BAR TIDE"], "1998 01 01 {:02}", "99.00"),
        (["YY MM DD hh WD  WVHT BAR"], "98 01 01 {:02}", "99.00"),
    ],
)
def test_ndbc_layouts_of_every_age(tmp_path, header, row, code):
    heights = ["1.50", code, "02.10", "2.30", "1.90"]
    rows = [f"{row.format(hour)}  99 {height}  999.0" for hour, height in enumerate(heights)]
    joined = [*header, *rows[:3], *header, *rows[3:]]
    (tmp_path / "buoy.txt.gz").write_bytes(gzip.compress("\n".join(joined).encode()))
    record = read_record(tmp_path / "buoy.txt.gz", value="wvht")
    assert (record.values.tolist(), record.hours.tolist()) == ([1.5, 2.1, 2.3, 1.9], [0, 2, 3, 4])
    assert (record.start, record.unit) == (pd.Timestamp("1998-01-01"), "m")
    table = tables.read_table(tmp_path / "buoy.txt.gz")
    assert (table.iloc[:, table.columns.get_loc("WVHT") + np.array([-1, 1])] == [99, 999]).all(
        axis=None
    )


def test_met_office_station_data(saved):
    path = saved(
        "Somewhere",
        "Location: 100000E 200000N, Lat 51.000 Lon -1.000, 25 metres amsl",
        "A star marks an estimate, and --- a month with more than 2 days missing.",
        "   yyyy  mm   tmax      af    rain     sun",
        "              degC    days      mm   hours",
        "   2019   8    ---     ---    57.3     ---",
        "   2019   9   17.5*      0    26.7*  120.1#",
        "   2019  10   15.6       0     ---    90.0#  Moved to the airfield",
        "   2019  11   12.6       3*   56.3    60.5#  Provisional",
        "   2019  12    9.2       5   276.7    41.0#  Provisional",
        "Site closed",
    )
    table = tables.read_table(path)
    assert_array_equal(table["rain"], [57.3, 26.7, np.nan, 56.3, 276.7])
    assert table.attrs["units"] == {"tmax": "degC", "af": "days", "rain": "mm", "sun": "hours"}
    assert read_record(path, value="tmax").values.tolist() == [17.5, 15.6, 12.6, 9.2]


def test_a_legend_gives_the_missing_code_the_unit_and_its_factor(saved):
    path = saved(
        "Simulated daily data (missing value code is -9999)",
        "",
        "01-06 SOUID: Source identifier",
        "17-21 FX   : Largest gust in 0.1 m/s",
        "",
        " SOUID,    DATE,   FX, Q_FX",
        *(
            f"   100,2001010{d},{x:5},{q:5}"
            for d, x, q in [(1, 90, 0), (2, -9999, 9), (3, 410, 1), (4, 120, 0), (5, 80, 0)]
        ),
    )
    record = read_record(path, value="FX", time="date")
    assert (record.values.tolist(), record.unit) == ([90, 410, 120, 80], "0.1 m/s")
    assert "410, as suspect (kept)" in record.warnings[0].message


@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [
        ("PRCP_ATTRIBUTES", ",,7,0700", ",X,7,0700"),
        ("prcp_qc", "good", "bad"),
        ("Rejected", "no", "yes"),
    ],
)
def test_a_value_that_failed_its_check_is_left_out(column, good, bad):
    table = {"PRCP": [1, 2, 800, 3, 4], column: [good, good, bad, good, good]}
    record = read_record(table, value="PRCP", step="1d")
    assert record.values.tolist() == [1, 2, 3, 4] and codes(record) == ["flagged-values"]


def test_a_row_for_each_year_and_a_column_for_each_month(saved):
    values = np.arange(36).reshape(3, 12) + 0.5
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    rows = [f"{1990 + i},{','.join(map(str, row))},{row.sum()}" for i, row in enumerate(values)]
    path = saved(f"Year,{months},Annual", *rows)
    for record in (read_record(path), read_record(path, value="rain", time="Year")):
        assert record.values.tolist() == values.ravel().tolist() and record.exposure_years == 3
        assert "Left out the other columns: Annual." in record.notes
    assert record.row_text(13).startswith("line 3 ")
    assert read_record(path, value="Feb", time="Year").values.tolist() == [1.5, 13.5, 25.5]
    with pytest.raises(InputError, match="Unknown column 'Febr'"):
        read_record(path, value="Febr", time="Year")
    pivot = pd.read_csv(path, index_col="Year").sort_index(axis=1)
    assert read_record(pivot).values.tolist() == values.ravel().tolist()
    winters = saved("Season,Nov,Dec,Jan,Feb", "1990-91,1,2,3,4", "1991-92,5,6,7,8")
    record = read_record(winters, season="nov-feb")
    assert (record.start, record.exposure_years) == (pd.Timestamp("1990-11-01"), pytest.approx(2))


def test_a_column_for_each_day_of_the_month():
    days = {f"day{day}": [day, day + 31 if day < 29 else -999] for day in range(1, 32)}
    table = pd.DataFrame({"year": 2001, "month": [1, 2], **days})
    assert read_record(table).values.tolist() == list(range(1, 60))
    table.loc[1, "day30"] = 5
    with pytest.raises(InputError, match="'day30', row 2.*does not exist"):
        read_record(table)


def test_months_in_another_language_and_the_totals_below_them(saved):
    rows = [f"{1990 + i};" + ";".join(f"{12 * i + k},5" for k in range(12)) for i in range(3)]
    header = "Jahr;Jan;Feb;Mär;Apr;Mai;Jun;Jul;Aug;Sep;Okt;Nov;Dez"
    path = saved(header, *rows, "Max" + ";99" * 12, ";1992" * 12)
    assert_array_equal(read_record(path).values, np.arange(36) + 0.5)


def test_blank_cells_of_aligned_text_are_known_by_their_place(saved):
    whole = [f"{year}   10.5    9.5  120.0" for year in (1990, 1991, 1992)]
    table = tables.read_table(
        saved("year    jan    feb    ann", *whole, "1993   11.5          99.0")
    )
    assert_array_equal(table.iloc[-1], [1993, 11.5, np.nan, 99])
    with pytest.raises(InputError, match="Line 5 .* 3 cells"):
        tables.read_table(saved("year    jan    feb    ann", *whole, "1993 11.5 99.0"))


@pytest.mark.parametrize("style", ["%d %b %Y", "%Y-%m-%d %H:%M:%S"])
def test_a_date_with_spaces_in_text_that_spaces_divide(saved, style):
    days = pd.date_range("2020-01-30", periods=4).strftime(style)
    record = read_record(
        saved("when flow", *(f"{d}  {i}.5" for i, d in enumerate(days))), time="when"
    )
    assert (record.values.tolist(), record.step_hours) == ([0.5, 1.5, 2.5, 3.5], 24)


def test_british_daily_flows_and_sea_levels(saved):
    facts = ["file,timestamp,2020-01-01T10:00:00", "station,id,99999", "dataType,units,m3/s"]
    path = saved(*facts, "2001-01-01,5.5", "2001-01-02,,M", "2001-01-03,7", "2001-01-04,6")
    record = read_record(path, value="value", time="date")
    assert (record.values.tolist(), record.unit) == ([5.5, 7, 6], "m3/s")
    levels = ["2.5000", "-99.0000N", "9.1000M", "2.7000T", "2.6000"]
    path = saved(
        "Site:              Somewhere",
        "  Cycle    Date      Time    ASLVBG02",
        " Number yyyy mm dd hh mi ssf          f",
        *(f"{i + 1:6}) 2001/01/01 0{i}:00:00 {level}" for i, level in enumerate(levels)),
    )
    assert read_record(path, value="ASLVBG02").values.tolist() == [2.5, 2.7, 2.6]


def test_gusts_below_the_reporting_limit_were_observed():
    gusts = ["<31", "35", None, "<31", "52", "41", "33"]
    assert read_record({"gust": gusts}, step="1d").exposure_years == pytest.approx(6 / 365.25)
    with pytest.raises(InputError, match="'<50'.*too high"):
        read_record({"gust": [*gusts, "<50"]}, step="1d")


def test_words_for_no_reading():
    table = {"q": ["1.5", "M", "2.5*", "ice", "-9999", "3"]}
    with pytest.raises(InputError, match="row 2.*--missing=M"):
        read_record(table, step="1d")
    for missing in ("M,Ice,-9999", ["M", "Ice,-9999"]):
        assert read_record(table, step="1d", missing=missing).values.tolist() == [1.5, 2.5, 3]
    with pytest.raises(InputError, match="one code or two"):
        read_record(table, step="1d", missing=["-99,9"])


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "options", "count", "largest", "unit"),
    [
        ("usgs_peaks.rdb", {}, 20, 16800, "ft3/s"),
        ("17002.AM", {}, 3, 40.641, "m3/s"),
        ("ndbc_46097h201908qc.txt", {"value": "WVHT"}, 744, 3.31, "m"),
        ("tanana_daily.csv", {"time": "1"}, 3653, 101000, "ft3/s"),
    ],
)
def test_real_downloads(shared_data, name, options, count, largest, unit):
    record = read_record(shared_data / "as-saved" / name, **options)
    assert (record.values.size, record.values.max(), record.unit) == (count, largest, unit)
