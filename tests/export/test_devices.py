"""Headers in kernels: OpenCL runs on PoCL, and CUDA is compiled by NVRTC."""

import ctypes
import importlib.util
import os
import re
from pathlib import Path

import pytest
from cases import HERE, ROOT, WORK, case, run

NAMES = ["drift", "loops", "belt", "table", "coils", "jump", "terrace"]
os.environ["POCL_CACHE_DIR"] = str(WORK / "pocl")


@pytest.mark.parametrize("name", NAMES)
def test_an_opencl_kernel_has_the_results_of_rust(name):
    own = case(name)
    has_data = ["-DHAS_DATA"] * ("M_DATA_COUNT" in (own.folder / "m.h").read_text())
    program = own.folder / "opencl"
    run("gcc", *has_data, "-I", own.folder, HERE / "opencl.c", "-o", program, "-lOpenCL", "-lm")
    found = own.results(program, " ".join([f"-I{own.folder}", *has_data]))
    own.check(found)


def compile_cuda(source, folder):
    """The size of the machine code, which NVRTC makes with no GPU."""
    package = Path(importlib.util.find_spec("nvidia.cuda_nvrtc").submodule_search_locations[0])
    for builtins in package.glob("lib/libnvrtc-builtins.so.*"):
        ctypes.CDLL(str(builtins))
    nvrtc = ctypes.CDLL(str(next(package.glob("lib/libnvrtc.so.*"))))
    program, size = ctypes.c_void_p(), ctypes.c_size_t()
    assert (
        nvrtc.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"k.cu", 0, None, None)
        == 0
    )
    options = (ctypes.c_char_p * 2)(f"-I{folder}".encode(), b"--gpu-architecture=sm_80")
    status = nvrtc.nvrtcCompileProgram(program, 2, options)
    nvrtc.nvrtcGetProgramLogSize(program, ctypes.byref(size))
    log = ctypes.create_string_buffer(size.value)
    nvrtc.nvrtcGetProgramLog(program, log)
    assert status == 0 and not log.value, log.value.decode()[:3000]
    nvrtc.nvrtcGetCUBINSize(program, ctypes.byref(size))
    return size.value


@pytest.mark.parametrize("name", NAMES)
def test_a_cuda_kernel_compiles(name):
    source = re.sub(r"drift([_.])", r"m\1", (ROOT / "examples/export/kernel.cu").read_text())
    assert compile_cuda(source, case(name).folder) > 10_000
