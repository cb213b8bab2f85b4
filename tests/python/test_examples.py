"""The command, the notebook, the study on Dask, and the code in the docs."""

import re
import runpy
import shutil
from pathlib import Path

import nbformat
import pytest
from distributed import Client, LocalCluster
from nbclient import NotebookClient

import cidg

ROOT = Path(__file__).resolve().parents[2]


def test_this_is_the_wheel_and_there_is_no_rust():
    package = Path(cidg.__file__).parent
    assert "site-packages" in package.parts
    assert {"_native.abi3.so", "_native.pyi", "py.typed"} <= {it.name for it in package.iterdir()}
    assert shutil.which("cargo") is None


def test_the_command_is_installed(command):
    assert re.search(r"largest energy error +\S+e-1[56]", command("run", "drift", "--steps", 100))
    assert "there is no model" in command("run", "drfit", succeeds=False)


def test_the_notebook_draws_and_answers_the_tutorial(tmp_path):
    notebook = nbformat.read(ROOT / "examples/python/bottle.ipynb", as_version=4)
    client = NotebookClient(notebook, resources={"metadata": {"path": tmp_path}})
    client.execute(env={"MPLBACKEND": "module://matplotlib_inline.backend_inline"})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    printed = "".join(output.get("text", "") for output in outputs)
    with_plug, without = re.findall(r"(\d+)% escape", printed)
    assert (
        f"from about {without} % to about {with_plug} %" in (ROOT / "docs/tutorial.md").read_text()
    )


def test_two_workers_give_the_bits_of_one_process():
    study = runpy.run_path(ROOT / "examples/python/losses.py")
    stepper, start = study["prepare"](200)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        table = study["trace_on"](client, stepper, start, 37)
    alone = stepper.trace(start, **study["COURSE"])
    assert 0 < alone.lost.sum() < 200
    assert table.tolist() == alone.table.tolist()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    names = {}
    exec("".join(blocks), names)
    assert names["ends"].energy_error.max() < 1e-13
