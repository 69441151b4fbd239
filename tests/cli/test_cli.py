"""The command, as a user meets it."""

import json

import pytest
from samples import CSV, SOLUTION, SPANISH


def test_solve_prints_one_json_object(run, save):
    result = run("solve", save(CSV), "--capacity", 5, "--iterations", 200, "--json")
    summary = json.loads(result.out)
    expected = {"cost": 26, "service_cost": 12, "deadhead_cost": 14, "routes": 2, "tasks": 3}
    assert summary.items() >= (expected | {"unserved": 0, "optimal": False}).items()
    assert summary["gap"] == (26 - summary["lower_bound"]) / summary["lower_bound"]
    assert summary["guarantee"] == pytest.approx(3 / 2 + 5 / 3 - 3 / 6)
    assert 'start at node "1"' in result.err


def test_the_paper_reports_its_figures(run, save):
    out = run("solve", save(SPANISH), "--method", "paper").out
    for line in "c(H1)        18", "c(H2)        18", "MST          12", "δ(E*)        16":
        assert line in out
    assert "at most 2.6667 times the optimum" in out


def test_check_uses_the_options_that_a_plan_records(run, save, tmp_path):
    source, plan, sol = save(SPANISH), tmp_path / "plan.json", tmp_path / "plan.sol"
    assert "is optimal" in run("solve", source, "--capacity", "inf", "-o", plan, "-o", sol).out
    result = run("check", source, plan)
    assert (result.status, result.out) == (0, "Valid: 1 route, cost 18.\n")
    assert "--capacity inf" in result.err
    assert run("check", source, plan, "--capacity", 5).status == 1
    assert run("check", source, sol).status == 1
    assert run("check", source, sol, "--capacity", "inf").status == 0


def test_check_names_the_faults(run, save):
    result = run("check", save(SPANISH), save(SOLUTION.replace("26", "9"), "a.sol"), "--json")
    verdict = json.loads(result.out)
    assert (result.status, verdict["valid"], verdict["cost"]) == (1, False, 26)
    assert verdict["faults"] == ["the plan: the cost is given as 9, but is 26."]


def test_ratio_gives_table_1(run):
    lines = run("ratio", 3, 4, 5, 6, 7, 8).out.splitlines()[1:]
    expected = ["1.8889", "2.0000", "2.0857", "2.1429", "2.1837", "2.2143"]
    assert [line.split()[1] for line in lines] == expected
    assert json.loads(run("ratio", 4, "--json").out) == {
        "ratios": [{"k": 4, "paper": 2, "jansen": 2.125}]
    }
    assert run("ratio", 0).status == 2


def test_unserved_tasks_fail_only_under_strict(run, save):
    source = save(CSV + "8,9,1,1\n")
    result = run("solve", source, "--json")
    assert (result.status, json.loads(result.out)["unserved"]) == (0, 1)
    assert "1 task cannot be served" in result.err
    assert run("solve", source, "--strict").status == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--capacity", "3"], "line 13: demand 4 is above the capacity of 3"),
        (["--capacity", "lots"], "--capacity must be above zero, such as"),
        (["--depot", "Mars"], 'the depot "Mars" is not a node'),
        (["--time-limit", "-1"], "time limit must be"),
        (["-o", "plan.doc"], "must end in"),
        (["-o", "missing/plan.json"], "cannot be written"),
        (["-o", "kite.sol"], "is also an input"),
    ],
)
def test_bad_input_exits_with_2(run, save, monkeypatch, tmp_path, flags, message):
    monkeypatch.chdir(tmp_path)
    result = run("solve", save(SPANISH, "kite.sol"), *flags)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["kite.sol"]


def test_a_missing_file(run, tmp_path):
    result = run("solve", tmp_path / "nothing.dat")
    assert (result.status, "nothing.dat: cannot be read" in result.err) == (2, True)
