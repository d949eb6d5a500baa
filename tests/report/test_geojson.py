import json

import pytest

import islands
from tests.helpers import SMALL, run


def test_plane_coordinates_get_a_warning(tmp_path):
    done = run("solve", SMALL, "--iterations", 1, "--quiet", "--output", tmp_path / "plan.geojson")
    assert (done.returncode, done.stderr.count("warning: GeoJSON is read as longitude and latitude")) == (0, 1)
    with pytest.warns(UserWarning, match="these coordinates are x and y"):
        islands.check(islands.read(SMALL), [[1]]).write(tmp_path / "plan.geojson")


@pytest.mark.filterwarnings("error")
def test_longitudes_are_wrapped_and_lines_are_cut_at_the_date_line(tmp_path):
    problem = islands.Problem(coordinates=[(10, 179), (12, 181)], geographic=True)
    islands.check(problem, [[1]]).write(tmp_path / "plan.geojson")
    _, line, stop = (f["geometry"] for f in json.loads((tmp_path / "plan.geojson").read_text())["features"])
    assert stop["coordinates"] == [-179, 12]
    assert line["coordinates"] == [[[179, 10], [180, 11]], [[-180, 11], [-179, 12], [-180, 11]], [[180, 11], [179, 10]]]
