"""What a workbook holds beside plain cells. The files come from two programs that write formulas without a result."""

import zipfile

import openpyxl
import pytest
import xlsxwriter

from mnl_ref import InputError
from mnl_ref.files import read_catalog, read_log
from mnl_ref.files.tables import workbook

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")
HEAD = ["product", "revenue", "attraction"]


@pytest.fixture
def book(tmp_path):
    def write(rows, *merged):
        made = openpyxl.Workbook()
        for row in rows:
            made.active.append(row)
        for cells in merged:
            made.active.merge_cells(cells)
        made.create_sheet("Old")
        made.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def with_formulas(path, *results, asks_to_calculate=True):
    """A log whose choices are formulas. XlsxWriter stores 0 unless it is given the result."""
    with xlsxwriter.Workbook(path) as made:
        made.calc_on_load = asks_to_calculate
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["offered", "chosen"])
        for row, result in enumerate(results, start=1):
            sheet.write(row, 0, "1|2")
            sheet.write_formula(row, 1, "=Z1", None, *result)
    return path


def test_merged_cells_hold_their_value_in_every_row(book):
    rows = [["Menu"], ["group", *HEAD], [], ["tea", "a", 5, 1], [None, "b", None, 2], [None, "c", 3, None]]
    catalog = read_catalog(book(rows, "A1:D1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "A4:A5", "C4:C5", "C6:D6"))
    assert (catalog.groups, catalog.revenues, catalog.attractions) == (
        ("tea", "tea", ""),
        (5, 5, 3),
        (1, 2, 3),
    )
    assert str(catalog.account).endswith("Left out the sheet 'Old', the title 'Menu' (row 1).")


def test_another_sheet_may_state_the_attraction_of_buying_nothing(book):
    made = openpyxl.load_workbook(path := book([HEAD, ["a", 1, 1]]))
    made["Old"].append(["v0", 3.5])
    made.save(path)
    with pytest.raises(InputError, match=r"the sheet 'Old' .* --no-purchase 3.5 .* --ignore Old"):
        read_catalog(path)
    assert read_catalog(path, ignore=["Old"]).no_purchase is None


def test_a_merged_offer_reaches_the_last_customer(book):
    path = book([["offered", "chosen"], ["a|b", "a"]], "A2:A4")
    assert list(read_log(path, ["a", "b"])) == [((0, 1), 0), ((0, 1), None), ((0, 1), None)]


def test_a_line_break_in_a_cell_moves_no_row(book):
    rows = [["Our\nmenu"], ["Item\nname", "Unit\r\nprice", "attraction"], ["two\nlines", 1, 1]]
    assert read_catalog(book(rows)).names == ("two\nlines",)
    with pytest.raises(InputError, match="row 4: the revenue 'x'"):
        read_catalog(book([*rows, ["b", "x", 1]]))


def test_a_formula_without_a_result_stops_only_where_it_is_needed(book):
    with pytest.raises(InputError, match="row 3: a formula has no stored value"):
        list(read_log(book([["offered", "chosen"], ["a", "a"], ["a", '=IF(1,"a","")']]), ["a"]))
    with pytest.raises(InputError, match="row 2: a formula has no stored value"):
        read_catalog(book([HEAD, ['="a"', 1, 1]]))
    rows = [[*HEAD, "share"], ["a", 1, 2, "=C2/C3"], ["Total", "=SUM(B2)", "=SUM(C2)"]]
    assert read_catalog(book(rows)).names == ("a",)


@pytest.mark.parametrize("results", [[()], [()] * 5, [("",)] * 2])
def test_the_zero_of_a_program_that_never_calculated_is_no_choice(tmp_path, results):
    with pytest.raises(InputError, match="row 2: a formula has no stored value, or only the 0"):
        list(read_log(with_formulas(tmp_path / "log.xlsx", *results), ["1", "2"]))


def test_three_zeros_are_distrusted_even_if_the_workbook_asks_for_no_calculation(tmp_path):
    two = with_formulas(tmp_path / "two.xlsx", (), (), asks_to_calculate=False)
    assert [step.chosen for step in read_log(two, ["1", "2"])] == [None, None]
    three = with_formulas(tmp_path / "three.xlsx", (), (), (), asks_to_calculate=False)
    with pytest.raises(InputError, match="row 2: a formula has no stored value"):
        list(read_log(three, ["1", "2"]))


def test_stored_results_are_used(tmp_path):
    log = read_log(with_formulas(tmp_path / "log.xlsx", (2,), (0,), ("1",)), ["1", "2"])
    assert [step.chosen for step in log] == [1, None, 0]


def test_a_logs_limit_is_in_rows(book, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 1)
    with pytest.raises(InputError, match=r"the limit is 1 rows$"):
        list(read_log(book([["offered", "chosen"], ["a", "a"]]), ["a"]))


def test_the_main_part_may_have_any_name(book, tmp_path):
    with (
        zipfile.ZipFile(book([HEAD, ["a", 1, 2]])) as usual,
        zipfile.ZipFile(tmp_path / "2.xlsx", "w") as other,
    ):
        for name in usual.namelist():
            content = usual.read(name).replace(b"workbook.xml", b"workbook2.xml")
            other.writestr(name.replace("workbook.xml", "workbook2.xml"), content)
    assert read_catalog(tmp_path / "2.xlsx").attractions == (2,)


def test_a_control_character_is_read_by_its_code(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as made:  # it writes _x000D_, as Excel does
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["Item\r\nname", "Unit\r\nprice", "attraction\r"])
        sheet.write_row(1, 0, ["part_x1234_b\r\n", 1, 2])
    catalog = read_catalog(path)
    assert (catalog.names, catalog.revenues, catalog.attractions) == (("part_x1234_b",), (1,), (2,))
