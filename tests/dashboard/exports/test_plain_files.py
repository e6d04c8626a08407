import csv
import io
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.text.csv_files import Grid, grid_csv, table_csv
from dashboard.text.file_names import file_name
from dashboard.text.table import Table

quick = settings(derandomize=True, deadline=None, max_examples=60)


def read(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_text_is_made_inert_and_numbers_are_not():
    records = ({"=arm": "=1+1", "value": -0.25}, {"=arm": "\t@x", "value": float("nan"), "extra": "£Δ"})
    data = table_csv(Table("t", "T", (), (), records))
    assert data.startswith(b"\xef\xbb\xbf")
    assert read(data) == [["'=arm", "value", "extra"], ["'=1+1", "-0.25", ""], ["'\t@x", "", "£Δ"]]


@quick
@given(st.text(), st.floats(allow_nan=False, allow_infinity=False))
def test_cells_survive(text, number):
    _, (cell, figure) = read(grid_csv(Grid(["a", "b"], [[text, number]])))
    assert cell in (text, f"'{text}")
    assert float(figure) == number


@quick
@given(st.lists(st.text(), max_size=3))
def test_any_text_gives_a_plain_file_name(parts):
    assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*\.csv", file_name(*parts, extension="csv"))


def test_file_names_stay_recognisable():
    assert file_name("../Étude </script>", "ceac", extension="png") == "etude-script-ceac.png"
    assert file_name("NUL", extension="csv") == "nul-file.csv"
