"""The parts of the manual that a script makes, and the notebook."""

import importlib
import re
from pathlib import Path

import pytest
from stored.python_api import public_objects

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def make(monkeypatch):
    monkeypatch.syspath_prepend(DOCS / "scripts")
    return importlib.import_module("make")


@pytest.mark.parametrize("part", ["reference", "drawings"])
def test_what_the_script_makes_is_current(make, part):
    files = make.written_files(part)
    stale = [file.name for file, text in files.items() if file.read_text(encoding="utf-8") != text]
    assert stale == [], f"Run `python docs/scripts/make.py {part}`."


def test_the_reference_has_every_public_name(make):
    headings = set(re.findall(r"^### `(\w+)`", make.reference.markdown(), re.MULTILINE))
    assert {path.rpartition(".")[2] for path, _ in public_objects()} <= headings


def test_the_accuracy_table_has_the_figures_of_the_a123(make, shared, tmp_path):
    campaign = make.CAMPAIGNS["a123_26650"]()
    make.accuracy.run(campaign, shared / "data", tmp_path)
    page = (DOCS / "accuracy.md").read_text(encoding="utf-8").splitlines()
    for row in campaign.rows:
        (stated,) = [line for line in page if line.startswith(f"| {row.label} |")]
        lines = stated, make.accuracy.table_row(row, tmp_path)
        written, found = ([float(x) for x in re.findall(r"\d+\.\d+", line)] for line in lines)
        assert found == pytest.approx(written, rel=0.05, abs=0.02)


def test_the_pictures_stay_small():
    assert [file.name for file in (DOCS / "pictures").iterdir() if file.stat().st_size > 40_000] == []


def test_the_notebook_runs_and_its_model_predicts_down_to_the_noise(tmp_path):
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    notebook = nbformat.read(DOCS / "fit_a_cell.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    assert (kinds.count("text/html"), kinds.count("image/png")) == (4, 1)
    printed = "".join(output.get("text", "") for output in outputs)
    assert float(re.search(r"RMSE: (\S+) K", printed)[1]) == pytest.approx(0.05, abs=0.01)
