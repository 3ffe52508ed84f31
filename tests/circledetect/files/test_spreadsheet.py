import itertools

import pytest

from circledetect.files.spreadsheet import as_text, from_text


@pytest.mark.parametrize("name", ["=A1.png", "+1.png", "-1.png", "@a.png", "\tx.png", " =1.png"])
def test_formulas_are_guarded(name):
    assert as_text(name) == "'" + name


@pytest.mark.parametrize("name", ["a=b.png", "'tis.png", "-", ""])
def test_other_names_are_left_alone(name):
    assert as_text(name) == name


def test_every_name_reads_back():
    for length in range(5):
        for name in map("".join, itertools.product("'=- \ta", repeat=length)):
            assert from_text(as_text(name)) == name
