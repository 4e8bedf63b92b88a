"""Results exchanged with OpenModelica and SciPy, and what the readers' libraries must stay out of."""

import io
import os
import re
import subprocess
import zipfile

import numpy as np
import pytest
import scipy.io


@pytest.fixture
def run(dist):
    """Runs the TCLab, and gives the results that it prints."""

    def command(*flags):
        printed = subprocess.check_output([dist / "gofmu", "run", dist / "TCLab.fmu", *flags], timeout=120)
        return np.genfromtxt(io.BytesIO(printed), delimiter=",", names=True) if printed else None

    return command


def test_openmodelica_and_scipy_read_a_result(run, omc, tmp_path):
    flags = ["--stop", "60", "--step", "20", "--record", "T1", "--record", "T2"]
    table = run(*flags)
    run(*flags, "-o", tmp_path / "result.mat")
    printed = omc(
        'readSimulationResultVars("result.mat"); readSimulationResultSize("result.mat");\n'
        'readSimulationResult("result.mat", {time, T1, T2}); val(T1, 30, "result.mat"); getErrorString();\n',
        tmp_path,
    )
    names, size, values, between, errors = printed.splitlines()
    assert (sorted(re.findall(r"\w+", names)), size, errors) == (["T1", "T2", "time"], "4", '""')
    want = np.array([table[name] for name in ("time", "T1", "T2")])
    assert [float(x) for x in re.findall(r"[\d.e+-]+", values)] == pytest.approx(want.ravel(), rel=1e-14)
    assert float(between) == pytest.approx(table["T1"][1:3].mean(), rel=1e-14)
    assert (scipy.io.loadmat(tmp_path / "result.mat")["data_2"] == want).all()


SOURCE = """
model Source
  parameter Real h(unit="W/(m2.K)") = 12.5;
  parameter Real Tamb(unit="degC") = 21;
  Real cooling(unit="%", start=0, fixed=true);
  Real Q1(unit="%") = -cooling "A negated alias";
  Real power(unit="%") = if time < 5 then 10 else 80;
  Real Q2(unit="%") = power "An alias";
equation
  der(cooling) = -2;
end Source;
"""


def test_openmodelicas_results_drive_a_run(run, omc, tmp_path):
    (tmp_path / "Source.mo").write_text(SOURCE)
    printed = omc(
        'loadFile("Source.mo"); simulate(Source, stopTime=10, numberOfIntervals=5, cflags="-O0"); getErrorString();\n'
        'system("./Source -single -r=single.mat");\n',
        tmp_path,
    )
    for name, precision in (("Source_res.mat", np.float64), ("single.mat", np.float32)):
        assert (tmp_path / name).exists(), printed
        stored = scipy.io.loadmat(tmp_path / name)
        assert stored["data_2"].dtype == precision
        assert (stored["dataInfo"][1] < 0).any()
        records = [f"--record={variable}" for variable in ("Q1", "Q2", "Tamb", "h")]
        result = run("--input", tmp_path / name, "--params", tmp_path / name, "--step", "2", *records)
        assert result["Q1"] == pytest.approx([0, 4, 8, 12, 16, 20], rel=1e-6)
        assert list(result["Q2"]) == [10, 10, 10, 80, 80, 80]
        assert (set(result["Tamb"]), set(result["h"])) == ({294.15}, {12.5})


@pytest.mark.parametrize(
    ("flags", "variable", "time", "value"),
    [
        ("--input heater1.csv --input heater2.csv", "Q1", 5, 10),
        ("--input heater1.csv --input heater2.csv", "Q2", 5, 80),
        ("--input date_and_utc.csv --column Tamb=Tsea", "Tamb", 300, 285.15),
        ("--input indexed.csv --column Q1=u[1]", "Q1", 60, 0.8),
        ("--input no_header.csv --column time=1 --column Q1=2", "Q1", 10, 60),
        ("--input combi.txt --column Q1=2", "Q1", 60, 80),
        ("--input bench.lvm --column Q1=Heater", "Q1", 10, 60),
        ("--input book.xlsx", "Q1", 60, 80),
        ("--params board.ssv", "h", 1, 12.5),
    ],
)
def test_small_files_of_each_kind(run, shared, monkeypatch, flags, variable, time, value):
    monkeypatch.chdir(shared / "cases/files")
    assert run(*flags.split(), "--record", variable, "--stop", str(time))[variable][-1] == pytest.approx(value)


def test_no_reader_reaches_an_fmu_or_a_models_module(dist, tmp_path):
    readers = re.compile(rb"excelize|gofmu/internal/|golang\.org/x/(text|net|crypto)")
    assert readers.search((dist / "gofmu").read_bytes())
    with zipfile.ZipFile(dist / "TCLab.fmu") as fmu:
        assert [name for name in fmu.namelist() if readers.search(fmu.read(name))] == []
    subprocess.run([dist / "gofmu", "new", tmp_path / "tank"], check=True, env=os.environ | {"GOPROXY": "off"})
    modules = list((tmp_path / "tank").rglob("go.[ms][ou][dm]"))
    assert len(modules) >= 2
    assert [path for path in modules if readers.search(path.read_bytes())] == []
