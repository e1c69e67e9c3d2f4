from battherm.scenario.runner import run

SCENARIO = """\
version: 1
model: CellPack
parameters: {nSeries: 1, nParallel: 2, Rdischarge: 20 mOhm, resistanceFactor: [1, 2]}
steps:
  - simulate: {protocol: [{current: 3 A, for: 1 min}, {heat: 1 W, for: 1 min}]}
"""


def test_the_slider_moves_the_map_through_time(tmp_path, in_browser):
    (tmp_path / "pack.yaml").write_text(SCENARIO)
    run(tmp_path / "pack.yaml", tmp_path / "out", compiler="embedded")
    probe = """
        const map = [...document.querySelectorAll(".chart")].find((chart) => chart.layout.sliders);
        const rail = map.querySelector(".slider-rail-touch-rect"), box = rail.getBoundingClientRect();
        const before = map.data[1].z, at = {bubbles: true, clientX: box.left + 1, clientY: box.top + 5};
        rail.dispatchEvent(new MouseEvent("mousedown", at));
        await new Promise((done) => setTimeout(done, 1000));
        return [before, map.data[1].z];"""
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    # It opens at the end, where the cells are hottest and no current flows.
    assert in_browser(page, probe) == [[[0], [0]], [[2], [1]]]
