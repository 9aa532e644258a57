"""A table gives the same rows however it was saved, or is refused with the cause."""

import gzip
import zipfile
from datetime import date, datetime

import pytest
from openpyxl import Workbook

from invenio_stats_dashboard.importing import files, sheets
from invenio_stats_dashboard.importing.countries import country_code
from invenio_stats_dashboard.importing.identifiers import name_of, read_map
from invenio_stats_dashboard.importing.rows import Reading, RefusedFileError

from .using import counts, read, save

PLAIN = [
    "identifier,date,views,downloads,file",
    "10.1/a,2020-03-04,1234,5,Übersicht.pdf",
    "123,2020-12-25,0,1000,",
]
WANTED = [
    ("10.1/a", "view", "2020-03-04", "day", 1234),
    ("10.1/a", "download", "2020-03-04", "day", 5),
    ("123", "download", "2020-12-25", "day", 1000),
]


def changed(*pairs, lines=PLAIN):
    for old, new in pairs:
        lines = [line.replace(old, new) for line in lines]
    return lines


def dated(first, second, *more):
    return changed(*more, ("2020-03-04", first), ("2020-12-25", second))


SEMICOLONS = (",", ";")
FORMS = {
    "plain": PLAIN,
    "semicolons": changed(SEMICOLONS),
    "tabs": changed((",", "\t")),
    "carriage returns": [f"{line}\r" for line in PLAIN],
    "only carriage returns": ["\r".join(PLAIN)],
    "a title": ["Use of the repository, 2020; final", "", *PLAIN],
    "a title with cells": ["Report;;;;", ";;;;", *changed(SEMICOLONS)],
    "Excel's hint": ["sep=;", *changed(SEMICOLONS)],
    "empty rows": [PLAIN[0], "", PLAIN[1], ",,,,", " ", PLAIN[2], "", "\x1a"],
    "headers in another case": [
        " Identifier ,DATE,Views, Downloads,File_Name",
        *PLAIN[1:],
    ],
    "formulas": changed(
        ("1234", '="1,234"'), ("123,", '="123",'), (",5,", ',"=""5""",')
    ),
    "commas in thousands": changed(("1234", '"1,234"'), ("1000", '"1,000"')),
    "dots in thousands": changed(SEMICOLONS, ("1234", "1.234"), ("1000", "1.000")),
    "spaces in thousands": changed(("1234", "1\u202f234"), ("1000", "1 000")),
    "apostrophes in thousands": changed(("1234", "1'234"), ("1000", "1\u2019000")),
    "decimals": changed(("1234", '"1,234.00"'), (",5,", ",5.0,"), (",0,", ",-,")),
    "three decimals": changed(
        ("1234", "1234.000"), (",5,", ",5.000,"), ("1000", "1000.000")
    ),
    "another column order": [",".join(line.split(",")[::-1]) for line in PLAIN],
    "a cell of two lines": changed(
        ("file", "file,note"), (".pdf", '.pdf,"a\nb"'), ("1000,", "1000,,")
    ),
    "dates with dots": dated("04.03.2020", "25.12.20"),
    "the day first": dated("04/03/2020", "25/12/2020"),
    "the month first": dated("3/4/20", "12/25/20"),
    "dates with times": dated("2020/3/4 0:00", "2020-12-25T00:00:00+01:00"),
    "dates with a clock of 12 hours": dated(
        "3/4/2020 12:00:00 AM", "12/25/2020 12:00 AM"
    ),
    "named months": dated("4-Mar-20", '"Friday, December 25th, 2020"'),
    "German months": dated("4. März 2020", "25. Dez. 2020"),
    "compact dates": dated("20200304", "20201225"),
    "serial dates": dated("43894", "44190"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(tmp_path, form):
    assert counts(save(tmp_path / "a.csv", *FORMS[form])) == WANTED


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("is_packed", [False, True])
def test_every_encoding_gives_the_same(tmp_path, encoding, is_packed):
    path = save(tmp_path / "a.csv", *PLAIN, encoding=encoding)
    if is_packed:
        path.write_bytes(gzip.compress(path.read_bytes()))
    assert counts(path) == WANTED
    assert read(path)[0].file == "Übersicht.pdf"


def test_the_encoding_can_be_named(tmp_path):
    lines = changed(("Übersicht", "Přehled"))
    path = save(tmp_path / "a.csv", *lines, encoding="cp1250")
    assert read(path, encoding="cp1250")[0].file == "Přehled.pdf"


def test_a_stray_byte_spoils_only_its_own_cell(tmp_path):
    path = save(
        tmp_path / "a.csv", "id,downloads,file", "a,1,Přehled_č.pdf", "b,1,b?.pdf"
    )
    path.write_bytes(path.read_bytes().replace(b"?", b"\xeb"))
    assert [row.file for row in read(path)] == ["Přehled_č.pdf", "b\ufffd.pdf"]


def test_half_a_character_spoils_only_its_own_cell(tmp_path):
    path = save(tmp_path / "a.csv", "id,downloads,file", "a,1,b+2AA-.pdf")
    assert [row.file for row in read(path, encoding="utf-7")] == ["b\ufffd.pdf"]


def test_dates_with_dots_begin_with_the_day_unless_the_option_says_otherwise(tmp_path):
    path = save(tmp_path / "a.csv", "id,date,views", "a,03.04.2020,1")
    assert counts(path)[0][2] == "2020-04-03"
    assert counts(path, date_order="mdy")[0][2] == "2020-03-04"


def test_a_row_whose_cells_have_moved_keeps_no_count_even_if_it_is_the_first(tmp_path):
    lines = PLAIN[0], "a,2020-01-01,1,234,5,", "b,2020-01-01,7,,"
    *moved, sound = read(save(tmp_path / "a.csv", *lines))
    assert [row.given for row in moved] == [("2020-01-01", "")] * 2 and sound.hits == 7


@pytest.mark.parametrize(
    ("lines", "wanted"),
    [
        (
            ["id,date,metric,count", "a,2020,views,5", "a,2020,unique views,3"],
            [("a", "view", "2020-01-01", "year", 5), (3, "unreadable")],
        ),
        (
            ["id,2019,Feb 2020,2020", "a,7,2,2"],
            [
                ("a", "view", "2019-01-01", "year", 7),
                ("a", "view", "2020-02-01", "month", 2),
            ],
        ),
        (
            ["id,month,views", "a,2020-03-01,1"],
            [("a", "view", "2020-03-01", "month", 1)],
        ),
    ],
)
def test_each_figure_counts_once_and_for_its_own_period(tmp_path, lines, wanted):
    assert counts(save(tmp_path / "views.csv", *lines)) == wanted


def test_an_encoding_that_does_not_fit_is_refused(tmp_path):
    with pytest.raises(RefusedFileError, match="cannot be read"):
        read(save(tmp_path / "a.csv", *PLAIN), encoding="utf-16")


def workbook(path, **sheet_rows):
    book = Workbook()
    book.active["A1"] = "Notes"
    for name, rows in sheet_rows.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_a_workbook_gives_the_same_from_all_its_sheets(tmp_path):
    header = ["Identifier", "Date", "Views", "Downloads"]
    workbook(
        path := tmp_path / "a.xlsx",
        spring=[["Use"], [], header, ["10.1/a", datetime(2020, 3, 4), 1234.0, "5"]],
        winter=[header, [123, date(2020, 12, 25), None, 1000], [124, 44190, 1.234]],
    )
    assert counts(path) == [*WANTED, (3, "unreadable")]


def test_a_workbooks_month_stays_a_month(tmp_path):
    rows = [["id", "date", "views"], ["a", date(2020, 3, 1), 1]]
    book = workbook(path := tmp_path / "a.xlsx", use=rows)
    book["use"]["B2"].number_format = "mmm-yy"
    book.save(path)
    assert counts(path) == [("a", "view", "2020-03-01", "month", 1)]


@pytest.mark.parametrize(
    "months",
    [
        "2020-01,2020-02",
        "Jan-20,Feb-20",
        "January 2020,février 2020",
        "1/2020,02.2020",
        "01/01/2020,01/02/2020",
        "1/1/2020,2/1/2020",
        "202001,202002",
        "Downloads 2020-01,2020-02 downloads",
    ],
)
def test_a_column_for_each_month(tmp_path, months):
    path = save(
        tmp_path / "a.csv",
        "Works: downloads by month",
        f"Title,URL,First published,{months},Total",
        'Ice,https://old.example/art/1,5/6/2019,3,"1,200",1203',
        "Moss,https://old.example/art/2,5/6/2019,,0,0",
    )
    assert counts(path) == [
        ("https://old.example/art/1", "download", "2020-01-01", "month", 3),
        ("https://old.example/art/1", "download", "2020-02-01", "month", 1200),
        (4, "no usage"),
    ]


def test_a_tables_name_or_an_option_says_what_it_counts(tmp_path):
    lines = "eprintid,datestamp,count", '="7",20200304,="12"'
    wanted = [("7", "view", "2020-03-04", "day", 12)]
    assert counts(save(tmp_path / "irstats2_views.csv", *lines)) == wanted
    assert counts(save(tmp_path / "a.csv", *lines), kind="view") == wanted


def test_a_row_without_a_date_is_a_total(tmp_path):
    path = save(
        tmp_path / "a.csv", "doi,url,date,views", "10.1/a,b,,7", "10.1/a,,2019,8"
    )
    assert counts(path) == [
        ("10.1/a | b", "view", None, "total", 7),
        ("10.1/a", "view", "2019-01-01", "year", 8),
    ]


HEADER = "identifier,date,views"


@pytest.mark.parametrize(
    ("lines", "cause", "option", "wanted"),
    [
        (
            [HEADER, "a,2020-01-05,1", "a,03/04/2020,1"],
            "line 3: '03/04/2020' may be 2020-03-04 or 2020-04-03. "
            "Give --date-order dmy or --date-order mdy",
            {"date_order": "dmy"},
            ("2020-04-03", "day", 1),
        ),
        (
            [HEADER, "a,13/01/2020,1", "a,01/13/2020,1", "a,03/04/2020,1"],
            "line 4: '03/04/2020' may be",
            {"date_order": "mdy"},
            ("2020-03-04", "day", 1),
        ),
        (
            [HEADER, "a,2020-01,2.000"],
            "line 2: '2.000' may be 2 or 2 thousand. Give --decimal-mark",
            {"decimal_mark": ","},
            ("2020-01-01", "month", 2000),
        ),
        (
            ["identifier,2020-01", "a,4"],
            "line 1: Nothing says what the figures count. Give --metric",
            {"kind": "view"},
            ("2020-01-01", "month", 4),
        ),
    ],
)
def test_what_is_ambiguous_is_refused_until_an_option_settles_it(
    tmp_path, lines, cause, option, wanted
):
    path = save(tmp_path / "a.csv", *lines)
    with pytest.raises(RefusedFileError, match=cause):
        read(path)
    assert counts(path, **option)[-1][2:] == wanted


@pytest.mark.parametrize(
    "row", ["a,2020-02-30,1", "a,soon,1", "a,2020-01,-1", "a,2020-01,1.5", "a,2020-01,1e3",
            ",2020-01,1", "a,2020-01,1,234", "a,2020-01,1000000001", "a,20-Mar,1",
            "a,2020-01,+"]
)  # fmt: skip
def test_a_bad_row_is_unreadable_and_the_rest_is_read(tmp_path, row):
    path = save(tmp_path / "a.csv", HEADER, row, "b,2020-01,2")
    assert counts(path) == [(2, "unreadable"), ("b", "view", "2020-01-01", "month", 2)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"identifier,views,Views\na,1,2\n", "Two columns are headed 'views'"),
        (
            b'identifier,date,views\n"a,2020-01,1\nb,2020-01,1\n',
            "line 2: A quotation mark",
        ),
        (b"id,views 2020-01,M?r 2020,views 2020-04\n", "stands among the months"),
        (
            b"identifier,views\na,1\nidentifier,downloads\n",
            "line 3: Another table begins",
        ),
        (b"name,amount\na,1\n", "Its format is not plain"),
        (b'{"Report_Header": {}}', "JSON is not read"),
        (b"\xd0\xcf\x11\xe0rest", "Save it as XLSX or CSV"),
        (b"PK\x03\x04rest", "damaged workbook"),
        (b"\x89PNG\0\0\xff", "not a text file"),
        (gzip.compress(b"identifier,views\n" * 99)[:-12], "is damaged"),
        (b"a" * 1_000_001, "line 1, has over 1,000,000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(tmp_path, content, cause):
    (path := tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(RefusedFileError, match=cause):
        read(path)


def test_files_past_the_limits_are_refused_unread(tmp_path, monkeypatch):
    with (sparse := tmp_path / "huge.log").open("wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with pytest.raises(RefusedFileError, match="over 50,000,000,000 bytes"):
        files.listed([tmp_path])
    sparse.unlink()
    (packed := tmp_path / "a.gz").write_bytes(gzip.compress(b"\n" * 10**6) * 200)
    with pytest.raises(RefusedFileError, match="unpacks to over 200 times"):
        read(packed)
    monkeypatch.setattr(sheets, "MOST_WORKBOOK_BYTES", 10**6)
    workbook(path := tmp_path / "a.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/more.xml", b" " * 10**6)
    with pytest.raises(RefusedFileError, match="Save it as CSV"):
        read(path)


def test_a_map_needs_no_header_and_may_not_contradict_itself(tmp_path):
    def mapped(*lines):
        return read_map(files.InputFile(save(tmp_path / "map.csv", *lines), Reading()))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("invenio_stats_dashboard.importing.identifiers.own_hosts", set)
        assert mapped("7;doi:10.1/A", "8;x") == {"7": "10.1/a", "8": "x"}
        assert mapped("Our map", "Record,Old id", "x,7")["7"] == "x"
        with pytest.raises(RefusedFileError, match="line 2: '7' already stands for x"):
            mapped("7,x", "7,y")


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("10.1/ab", ["DOI:10.1/AB", "http://dx.doi.org/10.1%2Fab", "info:doi/10.1/ab",
                     "https://old.example/dataset.xhtml?persistentId=doi:10.1/AB&version=2"]),
        ("20.5/7", ["hdl:20.5/7", "https://hdl.handle.net/20.5/7",
                    "http://old.example/xmlui/handle/20.5/7?show=full"]),
        ("ark:1/x", ["ark:/1/x", "https://n2t.net/ark:/1/x"]),
        ("urn:nbn:de:1", ["https://nbn-resolving.org/urn:nbn:de:1"]),
        ("old.example/7", ["http://www.old.example/7/", "HTTPS://old.example/7"]),
    ],
)  # fmt: skip
def test_an_identifier_has_one_spelling(name, texts):
    assert {name_of(text, ()) for text in [name, *texts]} == {name}


def test_only_a_country_is_a_country():
    texts = [
        "de",
        "DEU",
        "Germany",
        "Allemagne",
        "UK",
        "NA",
        "imported",
        "--",
        "ZZ",
        "EU",
    ]
    assert [*map(country_code, texts)] == [*["DE"] * 4, "GB", "NA", *[""] * 4]
