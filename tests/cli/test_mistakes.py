"""A first user's slips each get a word that says how to mend them."""

import json
import re
import shlex

import maps
import pytest
from conftest import ROOT

import arcroute
from arcroute import InputError

TOWN = ROOT / "examples" / "town.geojson"


@pytest.mark.parametrize("option", ["serve", "closed", "each_side", "each_lane"])
def test_a_condition_that_no_street_meets(option):
    (warning,) = arcroute.read(TOWN, **{option: "class = mian"}).warnings
    assert warning == f"No street meets the condition of --{option.replace('_', '-')}."
    assert not arcroute.read(TOWN, **{option: "class = main"}).warnings


@pytest.mark.parametrize(
    ("columns", "role"), [("Summer demand,Winter demand", "demand"), ("Speed,Ward", "speed")]
)
def test_a_likely_column_that_is_not_read(save, columns, role):
    path = save(f"from,to,length,{columns}\n1,2,5,1,1\n2,1,5,1,1\n")
    note = f"give --{role}-column"
    assert note in " ".join(arcroute.read(path).notes)
    for chosen in columns.split(",")[0], "none":
        assert note not in " ".join(arcroute.read(path, **{f"{role}_column": chosen}).notes)


def test_nodes_that_differ_only_in_case(save):
    path = save("from,to,length\nYard,Mill,1.5\nmill,Yard,2\n")
    assert '"Mill" and "mill" are two nodes' in " ".join(arcroute.read(path).notes)


def test_a_guessed_code_page_of_geojson(save):
    def saved(name, encoding):
        layer = json.loads(maps.geojson(maps.feature([(0, 0), (100, 0)], name=name)))
        return save(json.dumps(layer, ensure_ascii=False).encode(encoding))

    assert "Windows-1252" in arcroute.read(saved("Église", "cp1252")).notes[0]
    with pytest.raises(InputError, match="--encoding"):
        arcroute.read(saved("表", "cp932"))
    assert maps.served_names(arcroute.read(saved("表", "cp932"), encoding="cp932")) == ["表"]


def test_a_guessed_code_page_of_an_area(save):
    ring = [(-10, -10), (200, -10), (200, 10), (-10, -10)]
    layer = json.loads(maps.geojson(maps.feature([ring], "Polygon", name="Église")))
    area = save(json.dumps(layer, ensure_ascii=False).encode("cp1252"), "area.geojson")
    streets = save(maps.geojson(maps.feature([(0, 0), (100, 0)])))
    assert any("area.geojson is not UTF-8" in n for n in arcroute.read(streets, area=area).notes)


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--capacity", "5,000"], "with no comma"),
        (["--depot", "Depot Road"], "latitude and longitude"),
        (["--max-duration", "8"], "over the shift of 8 s"),
        (["--vehicles", "count=2,minimize=time"], "above [[vehicles]]"),
    ],
)
def test_values(run, flags, advice):
    result = run("solve", TOWN, *flags)
    assert result.status
    assert advice in result.err


@pytest.mark.parametrize(
    ("flags", "advice"),
    [(["--capcity", "5"], "Did you mean --capacity?"), (["--depot", "45,", "-30.1"], "Put quotes")],
)
def test_flags(run, capsys, flags, advice):
    with pytest.raises(SystemExit, match="2"):
        run("solve", TOWN, *flags)
    assert advice in capsys.readouterr().err


def test_a_file_in_place_of_a_problem():
    with pytest.raises(InputError, match=r"arcroute\.read"):
        arcroute.solve(TOWN)


def test_saved_options_can_be_pasted(run, tmp_path):
    job, plan = ROOT / "examples" / "gritting.toml", tmp_path / "plan.json"
    assert run("solve", job, "--iterations", 3000, "-o", plan).status == 0
    flags = shlex.split(run("check", TOWN, plan).err.partition("saved in the plan:")[2])
    assert "class = main within 15min" in flags
    assert run("check", TOWN, plan, *flags).status == 0


def test_a_fixed_cost_is_no_deadhead(run, save):
    path = save("from,to,length\n1,2,10\n")
    out = run("solve", path, "--depot", 1, "--fixed-cost", 980, "--iterations", 0).out
    assert "1,000 (service 10, deadhead 10, vehicles, turns and dumps 980)" in out
    assert re.search(r"1,000 +50%", out)
