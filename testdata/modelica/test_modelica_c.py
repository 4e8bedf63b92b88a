"""A package's C code by itself: strictly compiled for Linux and Windows, and called as a Modelica tool would."""

import subprocess

import pytest
from omcruns import HERE, gofmu, wrap

UTILITIES = r"""
#define ModelicaFormatMessage printf
#define ModelicaFormatWarning printf
#define ModelicaFormatError(...) (printf(__VA_ARGS__), exit(1))
#define ModelicaAllocateString(n) ((char *)malloc((n) + 1))
"""

# The rig's x rises by 1 a second. Among the outputs it comes four before stock, the number in the resource.
DRIVER = r"""
#include "Rig_gofmu.h"

int main(void) {
    double p[64], u[16], x[2], dx[2];
    const char *texts[] = {"", ""};
    int stock = 1;
    for (int i = 0; Rig_gofmu_parameters[i].name; i++) p[i] = Rig_gofmu_parameters[i].start;
    for (int i = 0; Rig_gofmu_inputs[i].name; i++) u[i] = Rig_gofmu_inputs[i].start;
    while (strcmp(Rig_gofmu_outputs[stock - 1].name, "stock") != 0) stock++;

    void *cs = Rig_gofmu_open(1, "cs", "", 0, 0, p, texts, u), *me = Rig_gofmu_open(0, "me", "", 0, 0, p, texts, u);
    for (int k = 0; k <= 4; k++) Rig_gofmu_step(cs, 0.5 * k, 0.5, 0, k);
    Rig_gofmu_firstStates(me, 0, u, x);
    Rig_gofmu_rates(me, 1, x, u, Rig_gofmu_event(me, 0, x, u, 0), dx);
    printf("%g %g %g", Rig_gofmu_held(cs, stock - 4, 5), Rig_gofmu_held(cs, stock, 5), dx[0]);
    Rig_gofmu_close(cs);
    Rig_gofmu_close(me);
    return 0;
}
"""


@pytest.mark.parametrize("platform", ["linux64", "win64"])
def test_the_code_finds_its_fmu_and_runs_both_interfaces(request, dist, program, tmp_path, platform):
    windows = platform == "win64"
    compiler = program("x86_64-w64-mingw32-gcc" if windows else "gcc")
    gofmu(dist, "build", "--no-reference", f"{HERE}/models:Rig", "--platform", platform, "-o", tmp_path)
    include = wrap(dist, tmp_path / "Rig.fmu", tmp_path / "100% my libraries").parent / "Resources" / "Include"
    (tmp_path / "ModelicaUtilities.h").write_text(UTILITIES)
    (tmp_path / "driver.c").write_text(DRIVER)
    flags = ["-std=c99", "-pedantic", "-O1", "-Wall", "-Wextra", "-Werror", "-I.", f"-I{include}"]
    subprocess.run([compiler, *flags, "driver.c", "-o", "driver.exe", "-lm"], cwd=tmp_path, check=True)
    command, env = (["wine", "driver.exe"], request.getfixturevalue("wine")) if windows else (["./driver.exe"], None)
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, "2 42.5 1")
