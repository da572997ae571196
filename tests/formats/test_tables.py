import gzip
import io

import polars as pl
import pytest
import xlsxwriter

from quboid import InputError
from quboid.formats.loan_book import read_loan_book
from quboid.formats.tables.reader import Hints, read_table
from quboid.formats.tables.writer import write_table

CLEAN = "name,score,default\nZoë,0.125,0\nBo,1234.5,1\nCy,7,0\n"
EXPECTED = [0.125, 1234.5, 7], [False, True, False]


@pytest.fixture
def read(tmp_path):
    def read(content, score=None, default=None, default_value=None, drop=False, **hints):
        (tmp_path / "book").write_bytes(content.encode() if isinstance(content, str) else content)
        book = read_loan_book(tmp_path / "book", score, default, Hints(**hints), default_value, drop)
        return book.scores.to_list(), book.defaults.to_list()

    return read


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def parquet(**columns):
    content = io.BytesIO()
    pl.DataFrame(columns).write_parquet(content)
    return content.getvalue()


SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": "name;score;default\nZoë;0,125;0\nBo;1.234,5;1\nCy;7;0\n",
    "Excel's separator line": "sep=;\nname;score;default\nZoë;0,125;0\nBo;1 234,5;1\nCy;7;0\n",
    "quotes": 'name,score,default\n"Z, ""o""\në","0.125",0\nB"o,"1,234.5",1\nCy,7,0\n',
    "percent": "score,default\n12.5%,0\n123450 %,1\n700%,0\n",
    "title and blank rows": "Loan book, 2024\n\n,,\n" + CLEAN.replace("Bo", "\n,,\nBo") + "\n,,\n",
    "headers": CLEAN.replace("score,default", " Credit_Score , IS DEFAULT"),
    "unnamed index": ",score,default\n0,0.125,0\n1,1234.5,1\n2,7,0\n",
    "words": "score,default\n0.125,No\n1234.5,BAD\n7,false\n",
    "total": CLEAN + "Total,1241.625,1\n",
    "average": CLEAN + "Average,414,0\n",
    "Excel": workbook(
        notes=[["Read me"]], book=[["Title"], [], ["score", "default"], [0.125, False], [1234.5, True], ["7", 0]]
    ),
    "Parquet": parquet(score=[0.125, 1234.5, 7], default=[False, True, False]),
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_clean_book(read, content):
    assert read(content) == EXPECTED


def test_a_workbook_keeps_every_digit(read):
    assert read(workbook(book=[["pd", "bad"], [1.23456789012e-7, 0], [1e-12, 1]]))[0] == [1.23456789012e-7, 1e-12]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("score,default\n1,0\n,1\n", "book, row 3, column 'score': the cell is empty"),
        ("Title\n\nscore,default\n1,0\nn/a,1\n", "row 5, column 'score': 'n/a' is not a number"),
        ("score,default\n1,0\nNaN,1\n", "'NaN' is not a number"),
        ("score,default\n1,0\n1e999,1\n", "too large"),
        ("score,default\n1,0\n2,maybe\n", "row 3, column 'default': 'maybe' is not a known default flag"),
        ("score;default\n1.234;0\n2.500;1\n", "row 2, column 'score': '1.234' is ambiguous"),
        ("score;default\n1.5;0\n2.5;0\n2,5;1\n", "row 4.*not a number with a decimal point"),
        ("score,default\n1%,0\n2%,0\n0.03,1\n", "row 4.*no percent sign"),
        ("score,default\n1,0\n2,5,1\n3,0\n", "row 3: has 3 fields"),
        ('score,default\n1,0\n"2,1\n', "row 3 has a quote"),
        ("a,score,default\nx,1,0\ny,2,1\nz,3", "cut short"),
        ("score,pd,default\n1,1,0\n", "could be 'score' or 'pd'"),
        ("x,y\n1,0\n", "name the score column with --score; its columns are 'x', 'y'"),
        ("pd,no_default\n1,0\n", "name the default column"),
        ("pd,good_bad\n1,0\n", "1 could mean good or bad"),
        ("score,default\n", "no rows"),
        ("", "is empty"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (SPELLINGS["Excel"][:500], "damaged"),
        (SPELLINGS["Parquet"][:100], "damaged"),
        (bytes(range(256)) * 9, "not a table"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_flag_called_bad_does_not_make_its_row_the_header(read):
    assert read("id,PD 12m,Default 12m\n1,0.5,good\n2,0.7,bad\n") == ([0.5, 0.7], [False, True])


def test_a_missing_flag_is_never_taken_for_a_good_loan(read):
    book = "score,default\n1,NA\n2,NA\n3,P\n4,D\n"
    assert read(book, default_value="D", drop=True) == ([3, 4], [False, True])


def test_options_settle_what_a_file_leaves_open(read):
    assert read("score;default\n1.234;0\n2.500;1\n", decimal=",")[0] == [1234, 2500]
    assert read("score,status\n1,open\n2,lost\n", default="status", default_value="Lost")[1] == [False, True]
    assert read("score,default\n1,0\n,1\n3,?\n4,1\n", drop=True) == ([1, 4], [False, True])


@pytest.mark.parametrize("suffix", ["csv", "tsv", "csv.gz", "xlsx", "parquet"])
def test_written_text_stays_text(tmp_path, suffix):
    path = tmp_path / f"table.{suffix}"
    write_table(path, ["name", "id"], [pl.Series(["=1+1", 'a,"b"\tc']), pl.Series(["007", "8"])])
    table = read_table(path, ["name"])
    assert table.text(0).to_list() == ["=1+1" if suffix in ("xlsx", "parquet") else "'=1+1", 'a,"b"\tc']
    assert table.text(1).to_list() == ["007", "8"]
