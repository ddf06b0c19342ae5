import os
import threading

import pytest

import mnl_ref as m
from mnl_ref.files import Catalog, read_catalog, read_log, write_log
from mnl_ref.files.writing.output import atomic

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")
CLEAN = "product,revenue,attraction\n007,1.5,0.25\nNA,1200,0.5\ncafé,3,1\n"
EXPECTED = Catalog(("007", "NA", "café"), (1.5, 1200, 3), (0.25, 0.5, 1))
GERMAN = "product;revenue;attraction\n007;1,50 €;0,25\nNA;1.200,00 €;0,5\ncafé;3 €;1\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace("product,revenue", " Product\xa0,REVENUE "),
        CLEAN.replace("1.5", "$1.50").replace("1200", '"$1,200"'),
        CLEAN.replace("1200", "1.2E+03").replace("0.25", "25%"),
        CLEAN.replace("1200", "USD 1 200"),
        'Our "best" products, 2026\n\n' + CLEAN,
        "sep=;\n" + GERMAN,
        GERMAN.encode("cp1252"),
        "Café\n".encode("cp1252") + CLEAN.encode(),
        f"```csv\n{CLEAN}```\n",
        GERMAN.replace("1.200,00", "1.200"),
        'note,attraction,product,revenue\nx,.25,007,1.5\n,.5,NA,1200\n"a\nb",1,café,3.',
    ],
)
def test_every_form_reads_as_the_clean_one(file, content):
    assert read_catalog(file(content)) == EXPECTED


@pytest.mark.parametrize(
    ("delimiter", "cell", "value"),
    [(",", "1.234", 1.234), (";", "1,234", 1.234), (";", "0.125", 0.125), (";", "1.234.567", 1234567)],
)
def test_three_decimals(file, delimiter, cell, value):
    path = file(f"product{delimiter}revenue\na{delimiter}{cell}\n")
    assert read_catalog(path, attractions=False).revenues == (value,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "NA,1,1\n", "row 5: the product 'NA' is a duplicate of row 3"),
        (CLEAN + "\n,1,1\n", "row 6: the product has no name"),
        (CLEAN + "x,-1,1\n", "row 5: the revenue '-1' is negative"),
        (CLEAN + "x,($1.00),1\n", "row 5: .* is negative"),
        (CLEAN + "x,1\n", "row 5: the attraction is empty"),
        *(
            (CLEAN + f"x,1,{bad}\n", "row 5: .* not a finite number")
            for bad in ("nan", "inf", "1e999", "1_0", "#N/A", "1.2.3", "<5", "1 2")
        ),
        (CLEAN + "x,1,5,0,3\n", "row 5: there are more cells than headings"),
        (CLEAN + '"x,1,1\ny,1,1\n', "row 5: a quotation mark"),
        (CLEAN + "x,$1,1\ny,€1,1\n", r"row 6: .* is in €, but an earlier one is in \$"),
        ('product,revenue,attraction\nx,"1,234",1\n', "row 2: .* ambiguous; write 1234"),
        ("product;revenue;attraction\nx;1.234;1\n", "row 2: .* ambiguous"),
        ("title\nproduct,cost,attraction\nx,1,1\n", "row 2: the column 'revenue' is missing"),
        ("product,revenue,attraction,Revenue\n", "row 1: the column 'revenue' appears twice"),
        ("product,revenue,attraction\n", "has a header but no products"),
        ("", "is empty"),
        (b"PK\x03\x04....", "is a workbook"),
        (CLEAN.encode() + b"\x81,1,1\n", "row 5: .* not text"),
    ],
)
def test_a_bad_catalogue_is_refused_by_file_row_and_cause(file, content, message):
    with pytest.raises(m.InputError, match=f"in.csv,? {message}"):
        read_catalog(file(content))


def test_a_no_break_space_is_a_space(file):
    assert list(read_log(file("offered,chosen\na\xa0b,\n"), ["a b"])) == [((0,), None)]


def test_limits(file, monkeypatch):
    monkeypatch.setattr("mnl_ref.files.catalogs.reader.MAX_PRODUCTS", 2)
    with pytest.raises(m.InputError, match="row 4: there are more products than the limit of 2"):
        read_catalog(file(CLEAN))
    monkeypatch.setattr("mnl_ref.files.catalogs.reader.MAX_BYTES", 10)
    with pytest.raises(m.InputError, match="the limit is 10"):
        read_catalog(file(CLEAN))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CLEAN.encode("cp1252")]).start()
    assert read_catalog(pipe) == EXPECTED


def test_a_log_comes_back_whole_and_holds_no_formula(tmp_path):
    names = ["=1+1", "'quoted", "a,b", "-5", "NA"]
    customers = [
        m.Step((0, 1), 0),
        m.Step((), None),
        m.Step((1, 2), 1),
        m.Step((2, 3, 4), 3),
        m.Step((4,), None),
    ]
    write_log(path := tmp_path / "log.csv", customers, names)
    assert list(read_log(path, names)) == customers
    assert path.read_text().splitlines()[:2] == ["offered,chosen,mnl_ref_log", "'=1+1|'quoted,'=1+1,v1"]


def test_a_log_from_a_spreadsheet(file):
    path = file("Log\r\nTime;Chosen; OFFERED\r\n1;b;b | a\r\n;;\r\n2;;a\r\n".encode("utf-16"))
    assert list(read_log(path, ["a", "b"])) == [((0, 1), 1), ((0,), None)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a|c,", "'c' is not in the catalogue"),
        ("a|a,", "offered twice"),
        ("a,b", "'b' was not offered"),
        ("a,,v2", "format 'v2'"),
    ],
)
def test_a_bad_log(file, row, message):
    with pytest.raises(m.InputError, match=f"row 2: .*{message}"):
        list(read_log(file(f"offered,chosen,mnl_ref_log\n{row}\n"), ["a", "b"]))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out", "old")]
