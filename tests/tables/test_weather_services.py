"""Files laid out as weather and river services save them. Every number is simulated."""

import numpy as np
import pandas as pd
import pytest

from bayes_extremes import InputError, NetworkModel, tables
from bayes_extremes.loads import read_record

DAYS = pd.date_range("2001-01-01", periods=5)
ISD = "STATION,DATE,LATITUDE,REPORT_TYPE,QUALITY_CONTROL,WND,TMP,DEW"
CANADA = "Climate ID,Date/Time,Year,Month,Day,Total Precip (mm),Total Precip Flag"
GSOD = "STN--- WBAN YEARMODA TEMP DEWP SLP STP VISIB WDSP MXSPD GUST MAX MIN PRCP SNDP FRSHTT"
GSOD_ROW = "010010 99999 {d:%Y%m%d} " + "36.0 24 " * 6 + "9.9 {x} 36.9* 33.4 {flag} 999.9 010000"

# The lines above the data; a row, with its day, value and flag; the usual flag; the third day's
# value and flag, which must not count; the column to ask for; and the unit.
LEFT_OUT = {
    "GHCN by station": (
        "",
        "USC00000001,{d:%Y%m%d},PRCP,{x},,{flag},0,",
        ("", "900", "X"),
        (None, "0.1 mm"),
    ),
    "GHCN archive": (
        "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,NAME,TMAX,TMAX_ATTRIBUTES",
        'USC00000001,{d:%F},40.5,-73.5,4.5,Town,"  {x}","{flag}"',
        (",,0", "900", ",I,0"),
        ("TMAX", "0.1 degC"),
    ),
    "GHCN order, whose units the buyer chose": (
        "STATION,NAME,DATE,TMAX",
        "USC00000001,Town,{d:%F},{x}",
        ("", "-9999", ""),
        ("TMAX", None),
    ),
    "GSOD gusts": (GSOD, GSOD_ROW, ("0.11G", "999.9", "99.99"), ("GUST", "knots")),
    "GSOD rain": (
        GSOD,
        GSOD_ROW.replace("{x}", "20.0").replace("{flag}", "{x}.00{flag}"),
        ("G", "0", "I"),
        ("PRCP", "in"),
    ),
    "ISD wind": (
        ISD,
        '1,{d:%F}T00:00:00,40.5,FM-15,V020,"160,1,N,0{x}0,{flag}","+0010,1","-0010,1"',
        ("1", "90", "3"),
        ("wind_speed", "m/s"),
    ),
    "ISD temperature": (
        ISD,
        '1,{d:%F}T00:00:00,40.5,FM-15,V020,"160,1,N,0010,1","+{flag}","-0010,1"',
        ("0{x}0,5", "", "9999,9"),
        ("TMP", "degC"),
    ),
    "ISD-Lite": (
        "",
        "{d:%Y %m %d} 00    50   -20 10132   120 {x:>5}     4 -9999    -1",
        ("", "-9999", ""),
        ("wind_speed", "0.1 m/s"),
    ),
    "USGS series saved from R": (
        "agency_cd,site_no,Date,X_00060_00003,X_00060_00003_cd",
        "USGS,01000001,{d:%F},{x},A",
        ("", "-999999", ""),
        (None, "ft3/s"),
    ),
    "DWD, with the start of each period": (
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;MX_FX;eor",
        "  1;{d:%Y%m%d};{d:%Y%m%d};{x};eor",
        ("", "-999", ""),
        ("MX_FX", "m/s"),
    ),
    "KNMI snow": (
        "STN,YYYYMMDD,   RD,   SX,",
        "550,{d:%Y%m%d},    3,{x:>5},",
        ("", "998", ""),
        ("SX", "cm"),
    ),
    "Environment Canada": (
        CANADA,
        "1,{d:%F,%Y,%m,%d},{x},{flag}",
        ("", "0", "C"),
        ("Total Precip", "mm"),
    ),
    "Bureau of Meteorology": (
        "dc,Station Number,Year,Month,Day,Gust in km/h,Quality of maximum gust speed,#",
        "dc,003003,{d:%Y,%m,%d},{x},{flag},#",
        ("Y", "150", "W"),
        ("Gust", "km/h"),
    ),
    "GESLA": (
        "# FORMAT VERSION 5.0\n# NULL VALUE -99.9999\n#",
        "{d:%Y/%m/%d} 00:00:00 {x}.0000 {flag}",
        ("1 1", "90", "3 0"),
        (None, "m"),
    ),
    "NASA POWER": (
        "The value for missing data: -999\nWS10M  Wind Speed at 10 Meters (m/s)\nYEAR,DOY,WS10M",
        "{d:%Y},{d.day},{x}",
        ("", "-999", ""),
        ("WS10M", "m/s"),
    ),
}
# The same, but the third day's value stays, with a warning.
DOUBTED = {
    "Météo-France": (
        "NUM_POSTE;NOM_USUEL;AAAAMMJJ;FXI;QFXI",
        "01000001;TOWN;{d:%Y%m%d};{x};{flag}",
        ("1", "90", "2"),
        ("FXI", "m/s"),
    ),
    "Environment Canada": (
        CANADA,
        "1,{d:%F,%Y,%m,%d},{x},{flag}",
        ("", "90", "A"),
        ("Total Precip", "mm"),
    ),
    "Local Climatological Data": (
        "STATION,DATE,SOURCE,HourlyWindSpeed,SOURCE",
        "1,{d:%F}T00:00:00,7,{x}{flag},7",
        ("", "90", "s"),
        ("HourlyWindSpeed", None),
    ),
    "CO-OPS": (
        "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality ",
        "{d:%F} 00:00,{x},0.003,0,0,{flag},0,p",
        ("0", "90", "1"),
        (None, None),
    ),
}
# The lines above the data, a row, the columns of the value and the time, and the unit.
AWKWARD = {
    "a small table of facts above": (
        "latitude,longitude,elevation,timezone\n52.5,13.4,38.0,GMT\n\ntime,gust (km/h)",
        "{d:%F}T00:00,{x}",
        ("gust", "time", "km/h"),
    ),
    "a label over remarks that few rows have": (
        "Från;Till;Höjd;Lat\n1995-08-01;2020-01-01;26;55\n\nDatum;Byvind;Kvalitet;;Tidsutsnitt:",
        "{d:%F};{x};G",
        ("Byvind", "Datum", None),
    ),
    "facts and no header": (
        "Messstelle: ;Ort\nEinheit: ;m³/s\nWerte:",
        "{d:%F} ;  {x},0",
        ("2", "1", "m³/s"),
    ),
    "a stated unit": (
        "# Unit of measure:   m³/s\n# DATA\nYYYY-MM-DD;hh:mm; Value",
        "{d:%F};--:--; {x}",
        ("Value", "1", "m³/s"),
    ),
    "a unit in HTML": (
        "24-28 TX : maximum temperature in 0.1 &#176;C\n\nSTAID,    DATE,   TX",
        "  162,{d:%Y%m%d},   {x}",
        ("TX", "DATE", "0.1 °C"),
    ),
    "a column of units": (
        "time,value,unit_of_measure",
        "{d:%F},{x},ft^3/s",
        ("value", "1", "ft3/s"),
    ),
}


@pytest.fixture
def saved(tmp_path):
    def saved(head, row, cells=("", "13", "")):
        usual, odd, flag = cells
        rows = [row.format(d=d, x=x, flag=usual.format(x=x)) for x, d in enumerate(DAYS, start=11)]
        rows[2] = row.format(d=DAYS[2], x=odd, flag=flag)
        (tmp_path / "file").write_text("\n".join([head, *rows]).lstrip("\n") + "\n", "utf-8")
        return tmp_path / "file"

    return saved


@pytest.mark.parametrize(("head", "row", "cells", "column"), LEFT_OUT.values(), ids=LEFT_OUT)
def test_codes_and_rejected_values_do_not_count(saved, head, row, cells, column):
    record = read_record(saved(head, row, cells), value=column[0])
    assert (record.values.tolist(), record.unit) == ([11, 12, 14, 15], column[1])
    assert (record.start, record.hours.tolist()) == (DAYS[0], [0, 24, 72, 96])


@pytest.mark.parametrize(("head", "row", "cells", "column"), DOUBTED.values(), ids=DOUBTED)
def test_a_doubtful_extreme_is_kept_with_a_warning(saved, head, row, cells, column):
    record = read_record(saved(head, row, cells), value=column[0])
    assert (record.values.tolist(), record.unit) == ([11, 12, 90, 14, 15], column[1])
    assert [warning.code for warning in record.warnings] == ["flagged-values"]


@pytest.mark.parametrize(("head", "row", "columns"), AWKWARD.values(), ids=AWKWARD)
def test_the_table_is_found_below_its_facts(saved, head, row, columns):
    record = read_record(saved(head, row), value=columns[0], time=columns[1])
    assert (record.values.tolist(), record.unit) == ([11, 12, 13, 14, 15], columns[2])


def test_ghcn_months_become_days_of_one_element(tmp_path):
    days = [f"{day:5} {'X' if day == 3 else ' '}0" for day in range(1, 29)] + ["-9999   "] * 3
    lines = [f"USC00000001200102{element}{''.join(days)}\n" for element in ("TMAX", "SNWD")]
    (path := tmp_path / "station.dly").write_text("".join(lines))
    with pytest.raises(InputError, match="TMAX, SNWD.*--where ELEMENT=TMAX"):
        read_record(path)
    record = read_record(tables.read_table(path, where={"ELEMENT": "SNWD"}))
    assert (record.values.tolist(), record.unit) == ([1, 2, *range(4, 29)], "mm")
    assert record.start == pd.Timestamp("2001-02-01") and record.row_text(0).startswith("line 2 ")


def test_flows_and_levels_in_one_column_are_never_one_record(saved):
    path = saved(" ID,PARAM,Date,Value,SYM", "05BB001,{flag},{d:%Y/%m/%d},{x},", ("1", "2.5", "2"))
    with pytest.raises(InputError, match="--where PARAM=1"):
        read_record(path)
    assert read_record(tables.read_table(path, where={"PARAM": 1})).unit == "m3/s"
    with pytest.raises(InputError, match="--where unit=m"):
        read_record({"value": [1, 2, 3], "unit": ["m", "m", "ft"]}, value="value", step="1d")


def test_stations_that_follow_one_another_are_not_one_record(saved):
    path = saved("NUM_POSTE;AAAAMMJJ;RR", "{flag};{d:%Y%m%d};{x}", ("1001", "3", "1002"))
    with pytest.raises(InputError, match="--where NUM_POSTE=1001"):
        read_record(path, value="RR")


def test_a_legend_gives_the_code_for_a_trace(saved):
    head = "RH = Daily amount (in 0.1 mm) (-1 for <0.05 mm)\n\n# STN,YYYYMMDD,   RH"
    table = tables.read_table(saved(head, "  260,{d:%Y%m%d},{x:>5}", ("", "-1", "")))
    assert table["RH"].tolist() == [11, 12, 0, 14, 15]


def test_a_loggers_least_number_is_missing_and_its_greatest_is_refused(saved):
    head, row = "TOA5,Mast,CR1000\nTIMESTAMP,RECORD,Load\nTS,RN,kN\n,,Max", "{d:%F},{d.day},{x}"
    record = read_record(saved(head, row, ("", "-7999", "")), value="Load", time="1")
    assert record.values.tolist() == [11, 12, 14, 15]
    with pytest.raises(InputError, match="--missing=7999"):
        read_record(saved(head, row, ("", "7999", "")), value="Load", time="1")


def test_a_repeated_name_matters_only_if_it_is_asked_for(saved):
    table = tables.read_table(saved("date,ind,rain,ind,gust", "{d:%F},0,{x},1,20"))
    assert tables.numbers(table, "ind #4").tolist() == [1] * 5
    with pytest.raises(InputError, match="2 columns named 'ind'.*'ind #2', 'ind #4'"):
        tables.numbers(table, "ind")


def test_years_of_the_older_daily_summaries_may_be_joined(saved):
    path = saved(GSOD, GSOD_ROW, ("0.11G", "13", "0.11G"))
    path.write_text(path.read_text() + path.read_text().replace(" 2001010", " 2001011"))
    assert read_record(path, value="GUST").values.tolist() == [11, 12, 13, 14, 15] * 2


def test_directions_in_tens_of_degrees():
    table = {"gust": [11, 12, 13, 14], "Dir (10s deg)": [9, 27, 36, 18]}
    record = read_record(table, value="gust", direction="Dir (10s deg)", step="1d")
    assert record.direction.tolist() == [90, 270, 0, 180]


def test_an_airports_special_reports_and_occasional_gusts(tmp_path):
    routine = pd.date_range("2001-01-01 00:51", periods=300, freq="h")
    times = routine.union(routine[5::6] + pd.Timedelta("9min"))
    speeds = np.random.default_rng(1).normal(90, 20, times.size).astype(int)
    rows = [
        f'1,{time},40.5,FM-15,V020,"160,1,N,{x:04},1",,,' + f'"{x + 30:04},1"' * (time.day < 4)
        for time, x in zip(times, speeds, strict=True)
    ]
    (path := tmp_path / "isd.csv").write_text("\n".join([ISD + ",OC1", *rows]))
    wind, gust = (read_record(path, value=name) for name in ("wind_speed", "gust"))
    assert (wind.step_hours, wind.warnings) == (1, ())
    assert [warning.code for warning in gust.warnings] == ["blank-may-be-calm"]


def test_flags_and_units_reach_each_site_of_a_network(tmp_path):
    values = np.random.default_rng(1).gumbel(100, 30, 400).astype(int)
    rows = [
        f"USC0000000{site},{day:%Y%m%d},PRCP,{x},,{'X' * (day.day == 9)},0,"
        for site in (1, 2)
        for day, x in zip(pd.date_range("2001-01-01", periods=400), values + site, strict=True)
    ]
    (path := tmp_path / "2001.csv").write_text("\n".join(rows))
    for site in NetworkModel(path).data.sites.values():
        assert (site.record.values.size, site.record.unit) == (400 - 13, "0.1 mm")
