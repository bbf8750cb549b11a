import datetime
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from problemgen import InputError
from problemgen.files.sheets import csv_bytes, workbook_bytes, zip_bytes
from problemgen.files.tables import read_table
from problemgen.files.text import Source

ROWS = [["0042", "Müller, Zoë"], ["7", "José"]]
CSV = 'id,name\n0042,"Müller, Zoë"\n7,José\n'


def read(data, **options):
    return read_table(Source("t", data, **options), lambda cells: "id" in cells, "'id'")


def workbook(rows, formats=None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cell, layout in (formats or {}).items():
        book.active[cell].number_format = layout
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CSV.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        *(CSV.encode(name) for name in ("cp1252", "mac_roman", "cp850")),
        CSV.replace("\n", "\r").encode(),
        "Class list, autumn\n\nid;name\n;\n0042;Müller, Zoë\n\n 7 ; José \n".encode(),
        "sep=|\nid|name\n0042|Müller, Zoë\n7|José".encode(),
        'id\tname\r\n="0042"\tMüller, Zoë\t\r\n7\tJosé\t\r\n'.encode(),
        zip_bytes({"form.csv": CSV.encode()}),
        workbook(
            [["Class list"], [], ["id", "name"], [42, ROWS[0][1]], [7.0, "José"]], {"A4": "0000"}
        ),
    ],
)
def test_the_same_table_however_it_was_saved(data):
    table = read(data)
    assert [row.cells[:2] for row in table.rows] == ROWS
    assert not any(row.overflows for row in table.rows)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łukasz Dvořák Wałęsa", "cp1250"), ("Дмитрий Иванов", "cp1251")]
)
def test_a_guessed_encoding_is_reported(name, encoding):
    table = read(f"id,name\n1,{name}\n".encode(encoding))
    assert table.rows[0].cells[1] == name
    assert encoding in table.notices[0]


def test_cells_are_what_was_typed():
    rows = [["id", "a", "b", "c", "d"], [1, 0.26, "=-3+7j", datetime.date(2026, 1, 2), 1e-5]]
    (row,) = read(workbook(rows, {"B2": "0%"})).rows
    assert (row.cells[1], row.cells[2], row.cells[4]) == ("26%", "-3+7j", "0.00001")
    assert row.dates == {3}


def test_an_unquoted_separator_is_noticed():
    assert [row.overflows for row in read(b"id,a,b\n1,2,3\n2,(0, 5),\n").rows] == [False, True]


@pytest.mark.parametrize(
    ("data", "clue"),
    [
        (b"", "no header"),
        (b'id,name\n1,"Ann\n2,Bob\n', "line 2"),
        (b"PK\x03\x04junk", "damaged"),
        (b"\xd0\xcf\x11\xe0", "xlsx"),
        (b"id\n" + b"\x00\x01abcdefg" * 9, "not a text file"),
    ],
)
def test_a_bad_file_is_explained(data, clue):
    with pytest.raises(InputError, match=clue):
        read(data)


def test_no_written_cell_is_a_formula():
    rows = [["id", "a"], ["=1+1", "@SUM(A1)"], ["+x", "-3+7j"], ["-2.5", 1.5]]
    assert csv_bytes(rows).decode().split() == ["id,a", "'=1+1,'@SUM(A1)", "'+x,'-3+7j", "-2.5,1.5"]
    assert [row.cells for row in read(csv_bytes(rows)).rows][:2] == rows[1:3]
    sheet = load_workbook(io.BytesIO(workbook_bytes("t", rows))).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")


@given(st.data(), st.sampled_from([CSV.encode(), CSV.encode("utf-16"), workbook([["id"], [1]])]))
def test_fuzz_a_damaged_table_is_read_or_refused(data, sample):
    start = data.draw(st.integers(0, len(sample)))
    damaged = (
        sample[:start]
        + data.draw(st.binary(max_size=12))
        + sample[start + data.draw(st.integers(0, 9)) :]
    )
    try:
        outcome = read(damaged).name
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith("t")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_one_stray_byte_leaves_the_rest_of_utf8_alone(encoding):
    table = read(CSV.encode(encoding) + b"8,Ren\xe9\n")
    assert [row.cells for row in table.rows] == [*ROWS, ["8", "René"]]
    assert "line 4" in table.notices[0]


def edited_workbook(old, new):
    with zipfile.ZipFile(io.BytesIO(workbook([["id"], [1]]))) as book:
        return zip_bytes({name: book.read(name).replace(old, new) for name in book.namelist()})


def understated(data):
    """The zip, with its last member's size given as two bytes."""
    size = data.rindex(b"PK\x01\x02") + 24
    return data[:size] + (2).to_bytes(4, "little") + data[size + 4 :]


@pytest.mark.parametrize(
    ("make", "clue"),
    [
        (lambda: b"id" + b",x" * 2000 + b"\n1", "2000 columns"),
        (lambda: b"id\n" + b"," * 2**21, "line 2: is over"),
        (lambda: ("id\na" + "\u0301\u0316" * 99).encode(), "accents"),
        (lambda: understated(zip_bytes({"a.csv": b"id" + b" " * 10**6})), "damaged"),
        (lambda: edited_workbook(b'<row r="2"', b'<row r="999999999"'), "too large"),
        (lambda: edited_workbook(b"</row>", b"<c/>" * 300_001 + b"</row>"), "too large"),
        (
            lambda: edited_workbook(b"<worksheet ", b'<!DOCTYPE a [<!ENTITY a "b">]><worksheet '),
            "complex",
        ),
    ],
)
def test_a_file_past_a_limit_is_refused(make, clue):
    with pytest.raises(InputError, match=clue):
        read(make())


def test_a_formula_that_refers_to_a_cell_gives_its_saved_result():
    cell = b'<row r="4"><c r="A4"><f>A2+6</f><v>7</v></c></row></sheetData>'
    assert [row.cells for row in read(edited_workbook(b"</sheetData>", cell)).rows] == [
        ["1"],
        ["7"],
    ]
