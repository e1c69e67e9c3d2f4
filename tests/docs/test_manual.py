"""Runs the commands and snippets of the README and the docs."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from battherm import labdata
from battherm.model import Model
from battherm.protocols import Repeat, Rig, Segment, Sensor, Until
from battherm.scenario.document import parse
from battherm.scenario.runner import run
from battherm.scenario.schema import json_schema

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# These need the public measurements or a cluster, which have tests of their own.
NEEDS_MORE = ("--data", "--scheduler")
TRUE_CELL = {"ocv": [3.0, 4.2], "Rdischarge": 0.01, "Rcharge": 0.008, "cp": 1100.0, "h": 12.0}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def write_lab_files(folder):
    """Simulated stand-ins for the reader's own files."""
    cell = Model("LumpedCell").with_values(TRUE_CELL)
    rest = Segment(120.0, T_ambient=298.15)
    slow = [rest, Segment(c_rate=0.05, until=[Until("soc", 0.0)])]
    drives = [
        [rest, Repeat(20, [Segment(on, c_rate=3), Segment(10.0, c_rate=-1), Segment(20.0)]), Segment(900.0)]
        for on in (40.0, 25.0)
    ]
    for name, protocol in zip(
        ("slow_discharge", "drive_1", "drive_2", "test"), [slow, *drives, drives[0]], strict=True
    ):
        log = Rig(cell, Sensor(noise=0.02)).run(protocol, every=30.0 if protocol is slow else 2.0)
        labdata.write_csv(folder / f"{name}.csv", log.channels)


def commands(page, folder):
    """Saves each block that starts with a file's name, as it comes."""
    for language, text in blocks(page):
        if name := re.match(r"(?:#|//) (\w+\.(?:yaml|mo))\n", text):
            (folder / name[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            yield ["-c", text]
        elif language in ("sh", ""):
            for command in re.findall(r"(?:^|\.venv/bin/)battherm (.*)", text, re.MULTILINE):
                if not any(word in command for word in NEEDS_MORE):
                    yield ["-m", "battherm", *shlex.split(command, comments=True)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_commands_run_and_its_scenarios_hold(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    if ".csv" in text:
        write_lab_files(tmp_path)
    for arguments in commands(page, tmp_path):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{arguments}\n{done.stdout}{done.stderr}"
    for language, block in blocks(page):
        if language == "yaml" and "steps:" in block and "version:" in block:
            Draft202012Validator(json_schema()).validate(parse(block, page.name).data)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert {page.name for page in PAGES[1:]} - {Path(link).name for link in linked} == set()


def test_the_tutorial_s_first_fmu_warms_as_the_cell_does(tmp_path):
    write_lab_files(tmp_path)
    next(c for c in commands(ROOT / "docs/first-model.md", tmp_path) if "run" in c)
    results = run(tmp_path / "my_cell.yaml", tmp_path / "out")
    assert [warning["message"] for warning in results.warnings if warning["severity"] == "serious"] == []
    time, conductance = np.array([0.0, 600.0]), 12.0 * 0.037
    # The slow discharge lies 4 mV under the true OCV, which is 6 % of the 64 mV of the charge pulses.
    for current, ohms, soc, share in ((26.0, 0.01, 1.0, 0.02), (-26.0, 0.008, 0.1, 0.1)):
        rise = current**2 * ohms / conductance * -np.expm1(-600 * conductance / (0.295 * 1100.0))
        found = Model(results.folder / "my_cell.fmu").simulate(time, {"current": current}, soc_start=soc)
        assert found["T_surface"][-1] - 298.15 == pytest.approx(rise, rel=share)
