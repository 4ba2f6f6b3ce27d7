"""The quick way of reading a column of numbers, against the way that takes one cell at a time."""

import math
import random

import numpy as np
import pytest
from sample_recordings import text

import astrolib as al
from astrolib._recordings.reading import table
from astrolib._recordings.reading.cells import quick_numbers

# Pieces of numbers, and of what Python's float and the readers might treat differently.
PIECES = [*"0123456789", "123", "000", *"..,,--+eE", *"_ '−\n\t\u00a0\u2009|", "٣", "²", "nan", "inf", "NA", "e999"]


def random_column(rng):
    mark = rng.choice(".,")
    formats = [rng.choice([".0f", ".1f", ".3f", ".3e", ",.3f", ".17g"]) for _ in range(2)]
    cells = [format(rng.gauss(0, 10 ** rng.randint(-3, 5)), rng.choice(formats)).replace(".", mark) for _ in range(3)]
    odd = "".join(rng.choices(PIECES, k=rng.randint(0, 4)))
    cells.insert(rng.randint(0, 3), rng.choice([odd, odd, cells[0] + odd, odd + cells[0]]))
    return cells


def outcome(cells, decimal):
    """The column's numbers to the last bit, or the message that refuses it."""
    try:
        return table.Table({"I": cells}, [2, 3, 4, 5], ";", decimal).numbers("I").tobytes()
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("decimal", [".", ",", None])
def test_quick_numbers_change_no_value_and_no_message(monkeypatch, decimal):
    rng = random.Random(0)
    columns = [random_column(rng) for _ in range(2000)]
    quick = [outcome(cells, decimal) for cells in columns]
    monkeypatch.setattr(table, "quick_numbers", lambda cells, _: np.full(len(cells), math.nan))
    assert quick == [outcome(cells, decimal) for cells in columns]
    assert {type(found) for found in quick} == {bytes, str}


@pytest.mark.parametrize("decimal", ".,")
def test_ordinary_cells_are_read_quickly_even_beside_missing_ones(decimal):
    cells = [cell.replace(".", decimal) for cell in ["-39.625", "", "1.5e-3", "#N/A", "12"]]
    np.testing.assert_array_equal(quick_numbers(cells, decimal), [-39.625, np.nan, 0.0015, np.nan, 12])


def test_a_table_of_many_blocks_keeps_its_values_and_names_its_first_faulty_column(save):
    values = np.random.default_rng(0).normal(size=(2 * table._BLOCK_ROWS + 7, 2))
    rows = [[k, *row] for k, row in enumerate(values)]
    assert np.array_equal(al.read_sweeps(save(text("t_ms,Sweep 1,Sweep 2", rows)))[1], values.T)
    rows[3][2] = rows[-2][1] = "inf"
    with pytest.raises(ValueError, match=f"'Sweep 1' must hold.* on line {len(rows)}"):
        al.read_sweeps(save(text("t_ms,Sweep 1,Sweep 2", rows)))


def test_a_comma_before_an_exponent_is_a_decimal_mark(save):
    _, sweeps = al.read_sweeps(save("t_s;I (A)\n0;1,234E-10\n0,1;-5,5E-11\n"))
    assert sweeps.tolist() == [[1.234e-10, -5.5e-11]]
