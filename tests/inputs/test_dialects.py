"""The slips of published benchmark files are forgiven and reported, but a cut is not."""

import math

import pytest
from samples import CHINESE, ENGLISH, MIXED, NEARP, POSTMAN, SPANISH, TURNS

import arcroute
from arcroute import InputError
from arcroute.inputs.benchmarks import carplib

SHIFT = MIXED.replace("LIST_REQ_EDGES", "MAX_TRIP : 400\nLIST_REQ_EDGES")


def facts(problem):
    network, tasks, (vehicle,) = problem.network, problem.tasks, problem.fleet.vehicles
    arrays = network.node_ids, network.arc_tails, network.arc_costs, tasks.links, tasks.demands
    costs = None if tasks.costs is None else tasks.costs.tolist()
    fleet = vehicle.depots, vehicle.capacity, vehicle.max_duration, problem.fleet.dumps
    return [array.tolist() for array in arrays], costs, fleet


@pytest.mark.parametrize(
    ("text", "old", "new", "kind", "message"),
    [
        (
            POSTMAN,
            "\nARISTAS_REQ :  ",
            "\nRISTAS_REQ :",
            "notes",
            'line 3: "RISTAS_REQ" is read as',
        ),
        (POSTMAN, "LISTA_ARISTAS_NOREQ", "LISTA_ARSITAS_NOREQ", "notes", "as LISTA_ARISTAS_NOREQ"),
        (SPANISH, "CAPACIDAD", "CAPACCIDAD", "notes", "is read as CAPACIDAD"),
        (SHIFT, "MAX_TRIP", "MAX_TRP", "notes", "is read as MAX_TRIP"),
        (MIXED, "serv_cost 40", "serb_cost 40", "notes", 'as "( 3, 2) serv_cost 40 trav_cost 4'),
        (SPANISH, "demanda ", "demnda", "notes", "likewise 2 more lines"),
        (POSTMAN, "6\n", "6\n1\n100\n\n\x1a", "notes", 'line 10: "1" follows the links'),
        (SPANISH, "DEPOSITO :   1", "DEPOSITO : 1\n2", "warnings", '"2" follows the links'),
        (SPANISH, "DEPOSITO :   1", "DEPOSITO : 1\nMade by hand.", "warnings", "is left out"),
        (MIXED, "\nREQ_ARCS : 1", "\nREQ_ARCS : 2", "warnings", "line 5: promises 2 required arcs"),
        (MIXED, "NOREQ_ARCS : 1", "NOREQ_ARCS : 0", "warnings", "but there are 1"),
        (ENGLISH, "EDGES : 2", "EDGES : 3", "warnings", "promises 3 non-required edges"),
        (POSTMAN, "_REQ :  2", "_REQ :  3", "warnings", "promises 3 required edges"),
        (POSTMAN + "1\n", "NOREQ :  1", "NOREQ :  2", "warnings", "promises 2 non-required"),
        (SPANISH, "VERTICES : 4", "VERTICES : 2", "warnings", "they run on to 4"),
        (POSTMAN, "6\n", "6", "warnings", "line 9: the last row has no line end"),
        (CHINESE, "         4          0         30\n", "", "notes", "node 4 has no coordinates"),
        (NEARP, "#Edges:\t\t2", "#Edges:\t\t3", "warnings", "line 7: promises 3 edges"),
        (NEARP, "prose\n", "prose\n" + NEARP, "notes", "line 28: the file repeats itself"),
        (NEARP, "prose\n", "prose\n" + TURNS, "warnings", "Only the first is read"),
    ],
    ids=range(20),
)
def test_a_slip_is_reported_and_changes_nothing(save, text, old, new, kind, message):
    problem = arcroute.read(save(text.replace(old, new)))
    assert message in "\n".join(getattr(problem, kind))
    assert facts(problem) == facts(arcroute.read(save(text)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POSTMAN.replace("LISTA_ARISTAS_NOREQ", "LISTA_ARISTAS_OREQ"), "is not a keyword"),
        (SHIFT.replace("MAX_TRIP", "MAX_TRIPS"), '"MAX_TRIPS" is not a keyword'),
        (SHIFT.replace("ring", "ring_IF-a"), "ends with no DUMPING_SITES"),
        (SHIFT + "DUMPING_SITES 2\n", "line 18: cannot read"),
        (SHIFT + "Dumping sites are 2 and 3.\n", "line 18: cannot read"),
        (SPANISH + "Maximum speed 4\n", "line 18: cannot read"),
        (SPANISH + "Maximum speed: slow\n", "is not a keyword"),
        (SPANISH.replace("demanda 4", "demanda 4 start 0 end 9"), "line 13: .* time window"),
        (SPANISH.replace("demanda 4", "demanda 4 freq 2"), "line 13: cannot read"),
        (SPANISH.replace("demanda 3\n", "demanda 3\n7\n"), 'line 13: cannot read "7"'),
        (SPANISH.replace("_REQ : 3", "_REQ : 5"), "after 3 required edges, but line 4 promises 5"),
        (POSTMAN.replace("NOREQ :  1", "NOREQ :  2"), "promises 2. Is it cut short"),
        (CHINESE.replace("       3 99999999", "99999999 99999999"), "line 6: .* has it in both"),
        (CHINESE.replace("40         30", "40        inf"), "line 17: a coordinate must be"),
        (NEARP.replace("NrE1", "Nr1"), "after 1 edges, but line 7 promises 2"),
    ],
    ids=range(15),
)
def test_what_may_be_a_rule_or_a_loss_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        arcroute.read(save(text))


@pytest.mark.parametrize(
    "text",
    [
        CHINESE[: CHINESE.index("\nLISTA_ARISTAS_NOREQ")],
        POSTMAN.rstrip(),
        SHIFT.replace("ring", "ring-IF") + "DUMPING_SITES : 2",
        SHIFT.replace("\nREQ_ARCS : 1", "\nREQ_ARCS : 2").rstrip(),
        NEARP[: NEARP.index("\na line of prose")],
    ],
    ids=["chinese", "rural", "dumps", "miscounted", "nearp"],
)
def test_every_cut_is_refused(save, text):
    assert len(arcroute.read(save(text)).tasks) > 1
    for length in range(len(text)):
        with pytest.raises(InputError):
            arcroute.read(save(text[:length]))


def test_every_cut_in_the_coordinates_is_refused(save):
    for length in range(CHINESE.index("COORD") + 1, CHINESE.index("\ncomponentes")):
        with pytest.raises(InputError):
            arcroute.read(save(CHINESE[:length]))


@pytest.mark.parametrize("mark", ["99999999", "9999"])
def test_nines_close_a_direction(save, mark):
    problem = arcroute.read(save(CHINESE.replace("99999999", mark).encode("latin-1")))
    assert problem.network.arc_costs.tolist() == [3, math.inf, math.inf, 4, 5, 5, 16, 16]
    assert problem.tasks.demands.tolist() == [3, 4, 5, 16]
    assert "makes 2 links one-way" in "\n".join(problem.notes)
    assert problem.network.atlas.line(1).tolist() == [[40, 30], [40, 0]]
    assert arcroute.solve(problem, iterations=200).cost == 28


def test_nines_among_like_costs_are_a_cost(save):
    problem = arcroute.read(save(POSTMAN.replace("30       3", "9999 9000").replace(" 6", " 8000")))
    assert problem.network.arc_costs.tolist() == [9999, 9000, 4, 4, 5, 8000]
    assert "line 6: 9999 is taken as a true cost" in problem.warnings[0]


def test_version_1_took_nines_as_a_cost():
    builder = carplib.parse(CHINESE[: CHINESE.index(" ==")], "old", is_version_1=True)
    assert builder.network().arc_costs.tolist()[:4] == [3, 99999999, 99999999, 4]


def test_a_shift_without_dumping_sites_unloads_at_the_depot(save):
    for shift, routes in (400, 1), (148, 2):
        problem = arcroute.read(save(SHIFT.replace("400", str(shift))), minimize="vehicles")
        assert "unload at the depot (1)" in problem.warnings[0]
        plan = arcroute.solve(problem, iterations=500)
        assert (plan.cost, len(plan.routes)) == (200 + (30 + 9) + (40 + 8), routes)


def test_the_published_dialects(data):
    problems = {path.name: arcroute.read(path) for path in (data / "dialects").iterdir()}
    sizes = {"A3101.DAT": 83, "Act-a.txt": 151, "Cen-Part-IF-c-2.dat": 1257, "MA1035": 1638}
    assert {name: len(problems[name].tasks) for name in sizes} == sizes
    assert arcroute.solve(problems["Lpr-a-02.txt"], iterations=20_000).cost == 28052
