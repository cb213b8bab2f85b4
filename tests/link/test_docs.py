"""docs/linking.md shows the files in examples/link, and its commands run as they stand."""

import os
import re

import numpy as np
import pytest
from support import ROOT, WORK, assert_same_bits, reference, run

PAGE = (ROOT / "docs/linking.md").read_text()
EXAMPLES = ROOT / "examples/link"
SECTIONS = dict(re.findall(r"^## (.+?)\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))

# Two ranks on the loopback interface, however few cores there are.
MPI = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "PRTE_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
if os.geteuid() == 0:
    MPI |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def commands(section):
    script = "".join(re.findall(r"```sh\n(.*?)```", SECTIONS[section], re.DOTALL))
    return run("bash", "-euc", script, cwd=ROOT, env=MPI)


def test_the_page_shows_the_files_as_they_are():
    shown = dict(
        re.findall(r"\]\(\.\./examples/link/(\S+)\):\n\n```\w+\n(.*?)```", PAGE, re.DOTALL)
    )
    assert len(shown) == 5
    for name, code in shown.items():
        assert code == (EXAMPLES / name).read_text(), name


@pytest.mark.parametrize(
    ("section", "programs"),
    [("C", 1), ("C++", 1), ("Fortran", 1), ("Python", 1), ("CMake", 2), ("MPI", 1)],
)
def test_the_example_prints_what_rust_gets(section, programs):
    commands("Export a model")
    printed = re.findall(r"first particle: +(\S+) +(\S+)", commands(section))
    expected = reference("example")
    assert_same_bits(np.array(printed, float), np.tile(expected[0, :2], (programs, 1)))
    if section == "MPI":
        assert_same_bits(np.fromfile(WORK / "ensemble.bin").reshape(-1, 6), expected[:, :6])
    if section == "CMake":
        assert "libdrift.so" in run("readelf", "-d", WORK / "cmake/host_shared")
        assert "libdrift.so" not in run("readelf", "-d", WORK / "cmake/host_static")


def test_the_examples_of_model_files_print_what_rust_gets():
    printed = re.findall(r"first particle: +(\S+) +(\S+)", commands("Model files"))
    assert_same_bits(np.array(printed, float), np.tile(reference("example-file")[0, :2], (2, 1)))


def test_the_page_lists_the_methods_of_model_files():
    listed = re.search(r"The methods are (.*?)\.", SECTIONS["Model files"], re.DOTALL)[1]
    offered = {path.stem.removeprefix("trap-") for path in WORK.glob("trap-*.bin")}
    assert set(re.findall(r"`(.+?)`", listed)) == offered
