"""Each folder of tests/stored/ has the files that one version of pewterd ran on and wrote, and in
`values` what its writable objects and assigned numbers then read as. No sample may be edited."""

import ast
import shutil

import pytest

from router import ROOT
from snmp import Manager

SAMPLES = sorted((ROOT / "tests" / "stored").iterdir())


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_it_opens_whole(lab, sample):
    pe = lab.router()
    shutil.copytree(sample, pe.folder, dirs_exist_ok=True)
    lines = (line.split(" = ", 1) for line in (sample / "values").read_text().splitlines())
    wanted = {name: ast.literal_eval(value) for name, value in lines}
    for _ in range(2):
        found = Manager(pe.start()).walk(".1.3")
        assert "set aside" not in pe.log
        assert {name: found.get(name) for name in wanted} == wanted
        assert "reloaded" in pe.reload()
        pe.stop()
        wanted["snmpEngineBoots.0"] += 1
