"""A log that was written can be read, and reading leaves the process as it was."""

import csv

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mnl_ref import InputError
from mnl_ref.files import read_catalog, read_log, write_log

AWKWARD = " \t\n\r\0\x1a\x1c\x85\xa0\u200b\ufeff\ufffd\u0301\udc80\"'=+-,;[]().01aeéNA"
NAMES = st.lists(st.text(st.sampled_from(AWKWARD), min_size=1, max_size=3), min_size=2, max_size=2)
CUSTOMERS = [((0, 1), 0), ((0, 1), 1), ((0,), None), ((1,), 1), ((0,), 0), ((), None)]


@given(NAMES)
@example([" tea", "tea"])
@example([" tea", "coffee\n"])
@example(["é", "e\u0301"])
@example(["...", "NA"])
def test_a_log_is_refused_or_reads_back_whole(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("log") / "log.csv"
    try:
        write_log(path, CUSTOMERS, names)
    except InputError:
        assert not path.exists()
        assert names not in ([" tea", "coffee\n"], ["...", "NA"])
    else:
        assert list(read_log(path, names)) == CUSTOMERS


def test_a_reader_takes_long_cells_and_leaves_the_limit_of_csv_alone(file):
    name = "x" * 200_000
    before = csv.field_size_limit(1000)
    try:
        assert read_catalog(file(f"product,revenue,attraction\n{name},1,1\n")).names == (name,)
        customers = read_log(file(f"offered,chosen\n{name},\n{name},stranger\n"), [name])
        assert next(customers) == ((0,), None)
        assert csv.field_size_limit() == 1000
        with pytest.raises(InputError):
            next(customers)
        assert csv.field_size_limit() == 1000
    finally:
        csv.field_size_limit(before)
