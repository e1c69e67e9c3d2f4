import base64
import html
import json
import re

import numpy as np
import pytest

from battherm.messages.figures import ColourMap, Panel, Plot, Series, Table
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Estimate
from battherm.report import Chapter, Report, render
from battherm.report.thinning import kept_samples


def words(page):
    """What a reader sees, plots aside."""
    bare = re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(bare).split())


def curves(page):
    traces = [t for spec in re.findall("data-chart='(.*?)'", page) for t in json.loads(spec)["data"]]
    return [[np.frombuffer(base64.b64decode(t[k]["bdata"]), t[k]["dtype"]) for k in "xy"] for t in traces]


def page_with(*figures, **parameters):
    return render(Report("Title", [Chapter("fit", "fit", "Done.", figures)], parameters=parameters))


def plot_of(*series):
    return Plot("Plot", "Time [s]", [Panel("T [degC]", series)])


def test_failure_and_warnings_come_before_any_result():
    chapter = Chapter("fit", "fit", "Fitted it.", notices=[Notice("gap", "A gap of 9 s.")])
    text = words(render(Report("T", [chapter], failure="Disk full.", stopped=True)))
    assert (
        text.index("did not finish Disk full.") < text.index("fit : A gap of 9 s.") < text.index("Fitted it.")
    )


def test_a_missed_limit_is_not_called_a_stop():
    text = words(render(Report("T", [Chapter("v", "validate", "", failed=True)], failure="Over 1 K.")))
    assert "A limit was missed Over 1 K." in text
    assert "did not finish" not in text


def test_a_parameter_shows_unit_interval_and_source():
    text = words(
        page_with(
            cp=Estimate(1343.21, "J/(kg.K)", "fit", (1290.0, 1400.0)),
            T_start=Estimate(298.15, "K", "given"),
            T_band=Estimate(2.0, "K", "given"),
            capacity=Estimate(10440.0, "C", "measured", (10080.0, np.inf)),
            thermostat=Estimate(True, "", "default"),
        )
    )
    assert "cp 1343.2 J/(kg·K) 1290 to 1400 fit" in text
    assert "T_start 25 °C given T_band 2 K given capacity 2.9 Ah above 2.8 measured" in text
    assert "thermostat on default" in text


def test_an_undetermined_value_is_not_shown_as_a_result():
    page = page_with(
        Rcond=Estimate(1.234, "K/W", "fit", (-np.inf, np.inf), determined=False),
        k=Estimate(np.array([1.0, 2.0]), "W/K", "fit", determined=(True, False)),
        table=Estimate(np.arange(1.0, 9.0), "V", "fit", determined=(True,) * 7 + (False,)),
    )
    text = words(page)
    assert "Rcond undetermined K/W unbounded fit The model runs with the placeholder 1.234." in text
    assert "k[1] 1 W/K fit k[2] undetermined" in text
    assert "table 1 … 7 V fit 8 values, 1 undetermined." in text
    assert np.isnan(curves(page)[0][1]).tolist() == [False] * 7 + [True]


def test_a_table_is_plotted_along_its_axis():
    grid = np.linspace(0, 1, 11)
    parameters = {"ocvGrid": Estimate(grid, "1"), "ocv": Estimate(3 + grid, "V")}
    [[x, y]] = curves(render(Report("T", [], parameters=parameters, axes={"ocv": ["ocvGrid"]})))
    assert (x, y) == (pytest.approx(grid), pytest.approx(3 + grid))


def test_simulated_and_illustrative_are_labelled_wherever_they_show():
    found = {"Cth": Estimate(272.0, "J/K", "fit", simulated=True)}
    chapter = Chapter("rig", "fit", "Done.", [Table("Errors", ["a"], [[1.0]])], found, simulated=True)
    text = words(render(Report("T", [chapter], parameters=found | {"h": Estimate(9.0, "", "illustrative")})))
    assert text.index("Simulated data") < text.index("describe no real battery: h.") < text.index("Summary")
    assert text.count("Cth 272 J/K fit simulated data") == 2
    assert "Errors simulated data" in text
    assert "h 9 illustrative" in text
    assert "imulated" not in words(page_with(h=Estimate(9.0, "", "given")))


def test_provenance_lists_compiler_and_inputs():
    provenance = {"compiler": "embedded 1", "inputs": {"a.csv": "sha256:ab"}}
    assert "compiler embedded 1 a.csv sha256:ab" in words(render(Report("T", [], provenance=provenance)))


def test_a_long_table_says_that_it_is_cut_and_needs_no_script():
    page = page_with(Table("Cases", ["n", "x"], [[n, None] for n in range(1500)]))
    assert "999 – The first 1000 of 1500 rows." in words(page)
    assert len(page) < 200_000


def test_a_million_samples_stay_light_and_keep_spikes_and_gaps():
    time = np.arange(1e6)
    y = np.random.default_rng(0).normal(size=len(time))
    y[[123_457, 876_543]] = 50, -60
    time[500_001:] += 20_000
    y[500_000] = np.nan
    page = page_with(plot_of(Series("a", time, y)))
    [[x, shown]] = curves(page)
    assert len(page) - len(page_with(plot_of(Series("a", [0], [0])))) < 100_000
    assert (x[np.nanargmax(shown)], np.nanmax(shown), np.nanmin(shown)) == (123_457, 50, -60)
    assert x[np.isnan(shown)].tolist() == [500_000]
    assert "Thinned" in words(page)


def test_thinning_keeps_detail_where_the_log_is_dense():
    time = np.r_[np.linspace(0, 1, 50_000), np.linspace(2, 1e5, 50_000)]
    kept = kept_samples(time, [np.sin(time)], 4000)
    assert len(kept) <= 4002
    assert (time[kept] <= 1).sum() > 900


def test_a_small_change_in_a_large_number_keeps_its_digits():
    [[x, _]] = curves(page_with(plot_of(Series("a", [1.7e9, 1.7e9 + 0.25], [0, 1]))))
    assert x[1] - x[0] == 0.25


def test_every_kind_of_figure_draws_and_zooms_in_a_browser(in_browser):
    time = np.linspace(0, 100, 1_000_000)
    y = np.sin(time)
    panels = [
        Panel("T", [Series("log", time, y, "measured"), Series("model", time, y, band=(y - 1, y + 1))]),
        Panel("R", [Series("R0", [10, 50], [1, 2], "points", ([0.5, 1], [2, np.inf]))], log_y=True),
        Panel("Empty", [Series("none", [], []), Series("lost", [0, 1], [np.nan, np.nan])]),
    ]
    field = ColourMap("Field", "x", "y", "T", [0, 1, 2], [0, 1], [[1, 2, 3], [4, 5, np.nan]], True)
    page = page_with(Plot("Fit", "t", panels), field, ocv=Estimate(np.arange(9.0), "V"))
    probe = """
        const [plot, field, folded] = document.querySelectorAll(".chart");
        const count = (element, selector) => element.querySelectorAll(selector).length;
        const before = count(folded, ".js-line");
        folded.closest("details").open = true;
        await Plotly.relayout(plot, {"xaxis.range": [40, 60]});
        await new Promise((done) => setTimeout(done, 500));
        return {
          lines: count(plot, ".scatterlayer .js-line") >= 2, bands: count(plot, ".scatterlayer .js-fill"),
          points: count(plot, ".scatterlayer .point"), tick: plot.querySelector(".xtick").textContent,
          cell: field.calcdata[0][0].z[1][0], images: count(field, ".hm image"),
          folded: [before, count(folded, ".scatterlayer .js-line")],
        };"""
    expected = {
        "lines": True,
        "bands": 1,
        "points": 2,
        "tick": "40",
        "cell": 4,
        "images": 1,
        "folded": [0, 1],
    }
    assert in_browser(page, probe) == expected


def test_text_stays_text_in_a_browser(in_browser):
    text = """'"></script><img src=x onerror="window.ran=1"><a href="#z">z</a><b>&amp;{{7*7}}%{x}"""
    figures = [
        Plot(text, text, [Panel(text, [Series(text, [0, 1], [0, 1])])], caption=text),
        ColourMap(text, text, text, text, [0, 1], [0, 1], np.eye(2), caption=text),
        Table(text, [text], [[text]], text),
    ]
    found = {text: Estimate(1.0, text, note=text)}
    chapter = Chapter(text, text, text, figures, found, [Notice(text, text)], True, True, {text: text})
    page = render(Report(text, [chapter], text, found, {text: text}, {}, {text: {text: text}}, text))
    probe = """
        const shown = "h1, .legendtext, .xtitle, .ytitle, .cbtitle text, #failure p, figure td";
        return {
          ran: window.ran ?? 0,
          injected: document.querySelectorAll("img, b, svg a, a[href='#z']").length,
          shown: [...document.querySelectorAll(shown)].map((element) => element.textContent),
        };"""
    assert in_browser(page, probe) == {"ran": 0, "injected": 0, "shown": [text] * 9}


def test_serious_warnings_lead_and_merged_ones_keep_their_details():
    gaps = [Notice("gap", f"{name}.csv: a gap of {size} s.") for name, size in (("a", 9), ("b", 70))]
    chapters = [
        Chapter("ocv", "ocv", "Done.", notices=[Notice("clock", "Sorted."), *gaps], simulated=True),
        Chapter("fit", "fit", "Done.", notices=[Notice("implausible", "Too high.")]),
    ]
    text = words(render(Report("T", chapters)))
    order = [
        "1 serious warning fit : Too high.",
        "Simulated data",
        "Likewise b.csv",
        "70 s",
        "1 note",
        "Summary",
    ]
    assert sorted(order, key=text.index) == order
