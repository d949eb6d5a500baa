"""Where the depots come from."""

import pytest

import islands

ORDERS = "id,x,y,demand,service\nInn,10,0,4,5\nMill,90,0,3,5\n"


def cost(stops, **options):
    result = islands.solve(islands.read(stops, **options), iterations=10, islands=1)
    assert result.feasible
    return result.cost, sorted(stop.id for route in result.routes for stop in route.stops)


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("id,x,y\nMain warehouse,0,0\nInn,1,1\n", "its id says so"),
        ("id,x,y,demand\nHof,0,0,0\nInn,1,1,4\n", "the only one with a load of 0"),
        ("x,y,demand,pickup\n0,0,0,\n1,1,4,\n2,2,,3\n", "the only one with a load of 0"),
    ],
)
def test_the_first_row_is_the_depot_if_its_id_says_so_or_it_alone_has_a_load_of_0(write, table, reason):
    result = islands.check(islands.read(write(table), capacity=9), [[1]])
    assert result.problem.coordinates[0].tolist() == [0, 0] and reason in result.assumptions[0]


@pytest.mark.parametrize("marks", [("1", "0"), ("TRUE", "FALSE"), ("depot", ""), ("x", ""), ("ja", "nein")])
def test_a_column_marks_the_depot_and_only_that(write, marks):
    table = "id,x,y,depot\nInn,1,1,{1}\nHof,0,0,{0}\nMill,2,2,{1}\n".format(*marks)
    problem = islands.read(write(table))
    assert (problem.depots, problem.ids[0]) == (1, "Hof")


def test_a_column_that_names_the_depots_0_and_1_marks_none(write):
    depots, fleet = write("id,x,y\n0,0,0\n1,9,0\n", "depots.csv"), [{"start": "0"}, {"start": "1"}]
    assert cost(write("id,x,y,depot\nInn,1,0,1\nMill,8,0,0\n"), depots=depots, fleet=fleet) == (32, ["Inn", "Mill"])


def test_a_column_that_names_the_one_depot_in_every_row_marks_none(write):
    problem = islands.read(write("id,x,y,depot\nHub,0,0,Hub\nInn,1,1,Hub\nMill,2,2,Hub\n"))
    assert (problem.depots, problem.customers) == (1, 2)


@pytest.mark.parametrize(
    "table",
    [
        ORDERS,
        "id,x,y,service\nHof,0,0,0\nInn,1,1,30\n",
        "id,x,y,demand\nHof,0,0,\nInn,1,1,4\n",
        "id,x,y,demand\nHof,0,0,0\nInn,1,1,4\nMill,2,2,0\n",
        "id,x,y,opens,closes\nHof,0,0,8:00,18:00\nInn,1,1,9:00,10:00\nMill,2,2,8:00,12:00\n",
        "address,x,y\n1 Mill Way,1,1\n2 Mill Way,2,2\n",
    ],
)
def test_or_else_it_asks(write, table):
    with pytest.raises(islands.InputError, match=r"no row is marked as the depot.* --depot .* \(--depots FILE\)"):
        islands.read(write(table), capacity=9)


def test_the_user_names_a_row_or_gives_a_table(write):
    assert cost(write(ORDERS + "Hof,0,0\n"), capacity=9, depot="hof") == (180, ["Inn", "Mill"])
    depots = write("Name;X;Y;Opens;Gate code\nHof;0,5;0;8:00;B\n", "depots.csv")
    assert cost(write(ORDERS), capacity=9, depots=depots) == (179, ["Inn", "Mill"])
    frame = islands.check(islands.read(write(ORDERS), capacity=9, depots=depots), [[1, 2]]).to_pandas()
    assert (frame["Gate code"][0], frame["departure"][0]) == ("B", 480)
    with pytest.raises(islands.InputError, match=r"depots\.csv, line 2: the window closes before it opens"):
        islands.read(write(ORDERS), capacity=9, depots=write("x,y,opens,closes\n0,0,9:00,8:00\n", "depots.csv"))


def test_the_rows_that_the_fleet_names_are_depots(write):
    stops = write(ORDERS + "D_1,0,0\nD_2,100,0\n")
    fleet = write("vehicle_id,start_depot_id,end_depot_id\nV1,D_1,D_1\nV2,D_2,D_2\n", "fleet.csv")
    assert cost(stops, fleet=fleet) == (40, ["Inn", "Mill"])


def test_a_second_depot_is_never_served_and_never_left_without_vehicles_in_silence(write):
    stops = write("id,x,y,demand\nDepot 1,0,0,0\nDepot 2,100,0,0\nInn,90,0,4\n")
    with pytest.raises(islands.InputError, match=r"'Depot 2' may be a depot too.* --depot 'Depot 1' --depot 'Depot 2'"):
        islands.read(stops, capacity=9)
    with pytest.raises(islands.InputError, match="nothing says which has the vehicles"):
        islands.read(stops, capacity=9, depot=["Depot 1", "Depot 2"])


def test_coordinates_in_the_fleet_are_homes(write):
    listed = [islands.Vehicle("a", x=0, y=0), {"id": "b", "x": "100", "y": "0"}]
    for fleet in (listed, write("id,Home X,Home Y\na,0,0\nb,100,0\n", "fleet.csv")):
        assert cost(write(ORDERS), fleet=fleet) == (40, ["Inn", "Mill"])
    one_way = write("id,x,y,end_x,end_y\na,0,0,100,0\n", "fleet.csv")
    assert cost(write(ORDERS), fleet=one_way)[0] == 100
    with pytest.raises(islands.InputError, match="the stops have x,y, so give its places in the same way"):
        islands.read(write(ORDERS), fleet=write("id,lat,lon\na,50,5\n", "fleet.csv"))
    with pytest.raises(islands.InputError, match="only a table of stops can take a home"):
        islands.Problem(coordinates=[(0, 0), (1, 1)], fleet=listed)
