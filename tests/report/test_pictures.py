import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import islands
from islands.bench.chart import gaps_over_time
from islands.bench.public import primal_integral


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("ending", "mark"), [("png", b"\x89PNG"), ("svg", b"<svg"), ("PDF", b"%PDF")])
def test_each_kind_of_picture_is_written_without_pyplot(tmp_path, hostile, ending, mark):
    hostile.write(tmp_path / f"plan.{ending}")
    assert mark in (tmp_path / f"plan.{ending}").read_bytes()[:400]
    assert pyplot.get_fignums() == []


def test_ids_stay_text(tmp_path, hostile):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        hostile.write(tmp_path / "plan.svg")
    text = (tmp_path / "plan.svg").read_text()
    assert all(shown in text for shown in (">$x$<", ">[red]loud[/red]<", ">&lt;script&gt;", "$day$ [bold]: cost"))


def test_plot_draws_the_routes_in_true_proportions(hostile):
    axes = hostile.plot()
    pyplot.close(axes.figure)
    assert [line.tolist() for line in axes.collections[1].get_segments()] == [
        [[30, 40], [60, 80], [90, 80]],
        [[-30, 0], [-30, -40]],
    ]
    assert axes.get_aspect() == 1
    assert axes.get_title(loc="left").endswith("2 routes, not feasible")


def test_without_coordinates_the_picture_is_the_timeline(tmp_path):
    axes = Figure().add_subplot()
    assert islands.check(islands.Problem(distances=1 - np.eye(3)), [[2], [1]]).plot(axes) is axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1", "2"]
    for empty in (islands.Problem(distances=[[0]]), islands.Problem(coordinates=[(1, 1)])):
        islands.solve(empty).write(tmp_path / "plan.png")


def test_a_benchmarks_curve_encloses_its_primal_integral():
    row = {"trace": [(1, 150), (4, 105), (6, 99)], "reference": 100, "seconds": 10, "failure": None}
    assert gaps_over_time(row).mean() == pytest.approx(primal_integral(row["trace"], 100, 10), abs=0.02)
    assert set(gaps_over_time(row | {"failure": "crashed"})) == {10}
