"""Builds of a user's model: what its FMU needs of the system, and that its bytes repeat."""

import dataclasses
import os
import shutil
import subprocess
import uuid
from pathlib import Path

import pytest
import ziglang
from binaries import check_darwin, check_linux, glibc_needed, pair
from fmi2calls import Instance, plain_run
from modeltable import DIST, MODELS, ROOT, build

STEPPER = MODELS["Stepper"]


def stepper_with(folder, source, *arguments, **environment):
    """Build the model Stepper with another file in its package. Return it, and what the build said."""
    shutil.copy(ROOT / "testdata/models/stepper.go", folder)
    (folder / "more.go").write_text(source)
    command = [DIST / "gofmu", "build", ".", "--no-reference", *arguments]
    path = os.environ["PATH"] + os.pathsep + str(Path(ziglang.__file__).resolve().parent)
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path} | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return dataclasses.replace(STEPPER, file=folder / "Stepper.fmu"), done.stderr


ONLINE = """//go:build mine

package models

import ("crypto/x509"; "net"; "os/user")

func init() {
	if u, err := user.LookupId("0"); err != nil || u.Username != "root" { panic(err) }
	if _, err := net.LookupPort("tcp", "http"); err != nil { panic(err) }
	_, _ = new(x509.Certificate).Verify(x509.VerifyOptions{})
}
"""


@pytest.mark.timeout(900)
def test_net_and_os_user_keep_the_floor_and_the_users_build_tags(tmp_path):
    flags = os.environ.get("GOFLAGS", "") + " -tags=mine"
    model, said = stepper_with(tmp_path, ONLINE, "--platform", "linux64,aarch64-darwin", GOFLAGS=flags)
    assert "glibc" not in said
    assert b"os/user.LookupId" in pair(model.folder / "binaries/linux64")[1].read_bytes()
    check_linux(model.folder / "binaries/linux64", "EM_X86_64")
    check_darwin(model.folder / "binaries/aarch64-darwin", "CoreFoundation", "Security")
    with Instance(model) as fmu:
        assert fmu.initialize().run() == plain_run(STEPPER)


def test_the_build_says_which_glibc_a_models_own_c_needs_and_why(tmp_path):
    source = """package models

// #cgo LDFLAGS: -lm
// #include <math.h>
import "C"

var E = C.exp(1)
"""
    model, said = stepper_with(tmp_path, source)
    assert glibc_needed(pair(model.folder / "binaries/linux64")[1]) == (2, 29)
    assert "Stepper for linux64 needs glibc 2.29 instead of 2.28, because C code in it calls exp (2.29)" in said

    assert "GOFMU_CC_LINUX64=zig" in said
    model, said = stepper_with(tmp_path, source, GOFMU_CC_LINUX64="zig")
    assert "glibc" not in said
    assert glibc_needed(pair(model.folder / "binaries/linux64")[1]) <= (2, 28)


def test_builds_from_different_folders_are_byte_identical(tmp_path):
    built = []
    # An unused macro keeps Go's cache from handing the second build the first one's C objects.
    uncached = {"CGO_CFLAGS": f"-O2 -g -DUNUSED_{uuid.uuid4().hex}"}
    for folder, environment in ((tmp_path / "a", {}), (tmp_path / "another place" / "b", uncached)):
        (folder / "tmp").mkdir(parents=True)
        (folder / "go.mod").write_text("module example.org/ball\n\ngo 1.26\n")
        shutil.copy(ROOT / "testdata/models/ball.go", folder)
        build(folder / "out", ".", cwd=folder, TMPDIR=str(folder / "tmp"), **environment)
        built.append((folder / "out/Ball.fmu").read_bytes())
    assert built[0] == built[1]
