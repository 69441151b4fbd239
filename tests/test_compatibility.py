"""What has been released keeps working: stored files, their schemas, and the public interface.

The files in stored/ were written by the release that their names give. Never write them anew.
"""

import argparse
import inspect
import json
import runpy
import shutil
import sys
import tomllib
from dataclasses import fields
from importlib.resources import files

import apps
import jsonschema
import pytest
from conftest import ROOT, STORED
from samples import CSV, CVRP, TURNS

import arcroute
from arcroute import InputError
from arcroute.app import workspace
from arcroute.cli.arguments import build_parser
from arcroute.inputs.saved import job
from arcroute.model import plan
from arcroute.model.plan import certificate
from arcroute.options import Options, VehicleOptions

VERSIONS = {
    "plan": plan.FORMAT_VERSION,
    "certificate": certificate.FORMAT_VERSION,
    "job": job.FORMAT_VERSION,
}


def schema(kind, version=None):
    name = f"{kind}-{version or VERSIONS[kind]}.schema.json"
    return json.loads((files("arcroute") / "schemas" / name).read_text("utf-8"))


def load(path):
    return (tomllib if path.suffix == ".toml" else json).loads(path.read_text("utf-8"))


@pytest.mark.parametrize("kind", VERSIONS)
def test_each_version_has_a_schema_and_a_sample(kind):
    for version in range(1, VERSIONS[kind] + 1):
        (sample,) = STORED.glob(f"{kind}-{version}.*")
        jsonschema.validate(load(sample), schema(kind, version))
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(load(sample) | {"version": version + 1}, schema(kind, version))


def test_version_1_opens_whole(tmp_path):
    problem = arcroute.read(STORED / "job-1.toml")
    assert [(v.name, v.capacity, v.max_duration) for v in problem.fleet.vehicles] == [
        ("lorry", 100, 5400),
        ("van", 50, 5400),
    ]
    saved, proof = (load(STORED / f"{kind}-1.json") for kind in ("plan", "certificate"))
    assert arcroute.check(problem, STORED / "plan-1.json").cost == saved["cost"]
    bounded = arcroute.read(STORED / "streets.csv", **proof["options"])
    assert arcroute.check(bounded, STORED / "certificate-1.json").lower_bound == 1388.34
    arcroute.read_plan(STORED / "plan-1.json").write(tmp_path / "again.json")
    assert load(tmp_path / "again.json") == saved


def test_version_2_opens_whole(tmp_path):
    problem = arcroute.read(STORED / "job-2.toml")
    assert arcroute.inspect(problem)["publisher"] == "Our lanes"
    assert (problem.fleet.first_start, problem.calendar.cycle.names) == (21_600, ("Mon", "Thu"))
    saved, proof = (load(STORED / f"{kind}-2.json") for kind in ("plan", "certificate"))
    again = arcroute.read(STORED / "streets.csv", **saved["options"])
    assert arcroute.check(again, STORED / "plan-2.json").cost == saved["cost"]
    arcroute.read_plan(STORED / "plan-2.json").write(tmp_path / "again.json")
    assert load(tmp_path / "again.json") == saved
    assert arcroute.check(problem, STORED / "plan-2.json").valid
    bounded = arcroute.read(STORED / "streets.csv", **proof["options"])
    verdict = arcroute.check(bounded, STORED / "certificate-2.json")
    assert verdict.lower_bound == proof["lower_bound"]


def test_a_job_of_version_2_keeps_its_locked_route(run, tmp_path):
    path = tmp_path / "plan.json"
    assert run("solve", STORED / "job-2.toml", "-o", path).status == 0
    jsonschema.validate(plan := load(path), schema("plan"))
    assert plan["details"]["locked"] == [1]
    assert plan["routes"][0] == load(STORED / "plan-2.json")["routes"][0]


@pytest.mark.parametrize("version", range(1, workspace.VERSION + 1))
def test_a_workspace_opens(tmp_path, version):
    folder = shutil.copytree(STORED / f"workspace-{version}", tmp_path / "workspace")
    history = folder / "history.json"
    history.write_text(history.read_text("utf-8").replace("/maps", STORED.as_posix()), "utf-8")
    with apps.in_thread(folder) as app:
        app.settled()
        assert app.get("job")["capacity"] == "60"
        assert len(app.get("routes")["routes"]) == 4
        app.do("undo")
        app.do("undo")
        assert "capacity" not in app.get("job")


def as_released(now, then):
    """What is new is left out, and so is what the script calls "any"."""
    if isinstance(then, dict):
        return {key: as_released(now[key], then[key]) for key in then}
    return then if then == "any" else now


def test_a_script_for_the_first_release_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["script", str(STORED)])
    runpy.run_path(str(STORED / "script-1.py"))
    then = load(STORED / "script-1.json")
    assert as_released(json.loads(capsys.readouterr().out), then) == then


@pytest.mark.parametrize("text", [CSV, CVRP, TURNS, (STORED / "streets.csv").read_text("utf-8")])
def test_what_we_write_meets_its_schema(save, tmp_path, text):
    problem = arcroute.read(save(text))
    arcroute.solve(problem, iterations=20_000, threads=1).write(path := tmp_path / "output.json")
    jsonschema.validate(load(path), schema("plan"))
    arcroute.bound(problem, time_limit=0.2).write(path)
    jsonschema.validate(load(path), schema("certificate"))


@pytest.mark.parametrize("name", ["gritting", "waste", "cyclist", "sweeping", "week"])
def test_what_we_write_for_the_examples_meets_its_schema(tmp_path, name):
    problem = arcroute.read(ROOT / "examples" / f"{name}.toml")
    arcroute.solve(problem, iterations=3000, threads=1).write(path := tmp_path / "output.json")
    jsonschema.validate(load(path), schema("plan"))
    jsonschema.validate({"network": "a.csv", **load(path)["options"]}, schema("job"))
    arcroute.bound(problem, time_limit=0.05).write(path)
    jsonschema.validate(load(path), schema("certificate"))


def test_the_schema_of_a_job_has_every_option():
    known = schema("job")
    names = {"version", "break", "from", "to", *job._NETWORK, *job._SETTINGS}
    names |= {option.name for option in fields(Options)}
    assert known["properties"].keys() == names
    of_a_type = known["$defs"]["vehicle"]["anyOf"][-1]["properties"]
    assert of_a_type.keys() == {option.name for option in fields(VehicleOptions)}
    for name in "gritting", "waste", "cyclist", "sweeping", "week":
        jsonschema.validate(load(ROOT / "examples" / f"{name}.toml"), known)


@pytest.mark.parametrize(
    ("kind", "key"), [*((kind, "version") for kind in VERSIONS), ("job", "Version")]
)
def test_a_newer_version_is_refused(save, kind, key):
    newer = VERSIONS[kind] + 1
    if kind == "job":
        paths = save(f"{key} = {newer}\nnovelty = 1", "job.toml"), STORED / "plan-1.json"
    else:
        changed = load(STORED / f"{kind}-1.json") | {"version": newer, "routes": 0, "cuts": 0}
        paths = STORED / "job-1.toml", save(json.dumps(changed))
    with pytest.raises(InputError, match=f"is a {kind} of version {newer}.*Upgrade arcroute"):
        arcroute.check(arcroute.read(paths[0]), paths[1])


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = position if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else parameter.kind
        need = "" if parameter.default is parameter.empty else ", optional"
        yield f"{name}({parameter.name}): {str(place).lower()}{need}"


def names_in(prefix, module):
    for name in module.__all__:
        yield (full := f"{prefix}.{name}")
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from names_in(full, value)
        elif callable(value) and value not in (InputError, arcroute.PlanError):
            yield from parameters(full, value)
        for member in vars(value) if inspect.isclass(value) else ():
            if not member.startswith("_"):
                yield f"{full}.{member}"
                if inspect.isroutine(method := getattr(value, member)) and callable(method):
                    yield from parameters(f"{full}.{member}", method)


def flags():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    shared = {option.name: option.metadata["metavar"] for option in fields(Options)}
    for name, kind in shared.items():
        for choice in kind.split("|") if kind and kind.islower() else [""]:
            yield f"option {name} {choice}".strip()
    yield from (f"option vehicles.{option.name}" for option in fields(VehicleOptions))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for word in ["OPTIONS"] if action.dest in shared else action.option_strings or [""]:
                for choice in action.choices or [""]:
                    yield f"arcroute {command} {word or action.metavar} {choice}".strip()


def interface():
    return {*names_in("arcroute", arcroute), *flags()}


def test_the_public_interface_only_grows():
    released = set((STORED / "interface.txt").read_text("utf-8").splitlines())
    assert not released - interface(), "these were released, and must stay"
    assert not interface() - released, "add these to interface.txt"
