"""A user's text stays text in a CSV file, and numbers stay numbers."""

import csv
import io
import re
from pathlib import Path

import gtoc11
import numpy as np
import pytest
from gtoc11.support.csv_files import render_records, render_rows


def cells(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+A1", "@SUM(A1)", "\tA1", "\rA1", " =1", '="a,b"'])
def test_text_that_would_be_run_gets_an_apostrophe(text):
    assert cells(render_records([{text: text}])) == [[f"'{text}"]] * 2


@pytest.mark.parametrize("text", ["Šteins", "2030-01-01", "a,=1", "a\r=1", "a\n=1", 'a",=1', "'Aylo'chaxnim"])
def test_other_text_stays_whole_and_in_its_cell(text):
    assert cells(render_rows(["name", "id"], [[text, 1]])) == [["name", "id"], [text, "1"]]


def test_negative_numbers_stay_numbers():
    assert render_rows("abcd", [[-1, -2.5e-7, np.float64(-3), None]]) == "a,b,c,d\n-1,-2.5e-07,-3.0,\n"


def test_no_other_module_has_a_csv_writer():
    writer = re.compile(r"\bcsv\.writer|\bDictWriter|\.to_csv\(|from csv import")
    paths = Path(gtoc11.__file__).parent.rglob("*.py")
    assert [path.name for path in paths if writer.search(path.read_text("utf-8"))] == ["csv_files.py"]
