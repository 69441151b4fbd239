"""The public benchmark files, against their published costs."""

import csv

import pytest

import arcroute


@pytest.fixture(scope="module")
def references(data):
    with (data / "best_known.csv").open() as file:
        return {row["file"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("folder", ["classic", "large", "cvrp"])
def test_the_papers_claims_hold_on_every_file(data, references, folder):
    names = [name for name in references if name.startswith(folder)]
    assert names
    for name in names:
        plan = arcroute.solve(arcroute.read(data / name), method="paper")
        best = int(references[name]["best_known"])
        assert plan.lower_bound <= best, name
        assert int(references[name]["lower_bound"] or 0) <= plan.cost <= plan.guarantee * best, name


@pytest.mark.parametrize("folder", ["mixed", "postman", "turns"])
def test_mixed_files_give_plans_and_true_bounds(data, references, folder):
    paths = [path for path in (data / folder).iterdir() if not path.name.startswith("FORMAT")]
    assert paths
    for path in paths:
        plan = arcroute.solve(arcroute.read(path), iterations=10_000)
        if reference := references.get(f"{folder}/{path.name}"):
            best = int(reference["best_known"])
            assert plan.lower_bound <= best, path.name
            assert int(reference["lower_bound"] or best) <= plan.cost <= 1.1 * best, path.name


@pytest.mark.parametrize(
    "name", ["classic/gdb1.dat", "classic/kshs1.dat", "classic/val2A.dat", "classic/egl-e1-A.dat"]
)
def test_the_search_finds_published_optima(data, references, name):
    plan = arcroute.solve(arcroute.read(data / name), iterations=100_000, threads=2)
    assert plan.cost == int(references[name]["best_known"])


@pytest.mark.parametrize(
    ("name", "cost"), [("classic/gdb1.dat", 316), ("large/F1_g-4.txt", 705_219)]
)
def test_other_solvers_solutions(data, name, cost):
    verdict = arcroute.check(arcroute.read(data / name), (data / name).with_suffix(".sol"))
    assert (verdict.faults, verdict.cost) == ((), cost)


def test_one_vehicle_in_beijing_is_optimal(data):
    plan = arcroute.solve(arcroute.read(data / "large/Beijing-10.txt", capacity="inf"))
    assert (plan.cost, plan.optimal) == (2_081_374, True)
