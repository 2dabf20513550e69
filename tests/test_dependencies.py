import tomllib

from packaging.requirements import Requirement

from tools.installation import ROOT


def test_each_floor_is_the_version_that_the_tests_run_on():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pinned = versions((line for line in lines if not line.startswith("#")), "==")
    floors = versions(project["dependencies"], ">=")
    assert len(floors) == len(project["dependencies"])
    assert floors == {name: pinned[name] for name in floors}


def versions(requirements, operator):
    return {
        requirement.name: limit.version
        for requirement in map(Requirement, requirements)
        for limit in requirement.specifier
        if limit.operator == operator
    }
