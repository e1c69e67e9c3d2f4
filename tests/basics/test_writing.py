import csv

import numpy as np
import pytest

from battherm.errors import RunError
from battherm.files.atomic import replacing
from battherm.files.csv_writing import write_pieces


def cells(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_pieces_follow_each_other_under_one_header(tmp_path):
    pieces = [{"t": [0, 1], "x": [0.1, np.nan], "k": [-0.0, 0.0]}, {"t": [2], "x": [1e-7], "k": [5]}]
    write_pieces(tmp_path / "a.csv", pieces)
    assert cells(tmp_path / "a.csv") == [
        ["t", "x", "k"],
        ["0", "0.1", "0"],
        ["1", "", "0"],
        ["2", "1e-07", "5"],
    ]


def test_text_cannot_become_a_formula_or_another_cell(tmp_path):
    write_pieces(tmp_path / "a.csv", [{"=h": ["=1+1", 'a,"b"\nc', "@x"], "n": [-1.5, None, 2]}])
    assert cells(tmp_path / "a.csv") == [["'=h", "n"], ["'=1+1", "-1.5"], ['a,"b"\nc', ""], ["'@x", "2"]]


def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    target = tmp_path / "kept.txt"
    target.write_text("old")
    with pytest.raises(RunError, match="No space left"), replacing(target) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
