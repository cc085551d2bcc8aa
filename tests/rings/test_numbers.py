from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from polydet import InputError, LimitError
from polydet.rings._numbers import abridged, exact, parse_number, rounded, to_text


@pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), Decimal("0.10"), Fraction(1, 10)])
def test_a_float_means_its_decimal(tenth):
    assert exact(tenth) == Fraction(1, 10)


@pytest.mark.parametrize("text", ["0", "-12", "0.00000002", "-1.5", "2/3", "-1/7", "9" * 5000])
def test_text_round_trip(text):
    assert to_text(parse_number(text)) == text


def test_whole_numbers_become_ints():
    numbers = [parse_number(text) for text in ("3.0", "1e3", "+6/3", "5.", ".5e1")]
    assert [(n, type(n)) for n in numbers] == [(n, int) for n in (3, 1000, 2, 5, 5)]


@pytest.mark.parametrize("text", ["", ".", "nan", "inf", "1/0", "1_0", "0x10", "1e", "--1"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_huge_exponent_is_refused():
    with pytest.raises(LimitError):
        parse_number("1e999999999")


def test_short_forms_say_that_they_are_short():
    assert abridged("1" * 5000, 30) == "1111111…1111111 (5,000 digits)"
    assert rounded(Fraction(10**400, 3)) == "≈3.33333e+399"
    assert rounded(Fraction(5, 2)) == "2.5"
