"""Run the property tests on a copy of the packages whose kernels check every index."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

# Added to every kernel, so that each built module can show that its checks are on.
CANARY = """

def read_at(const unsigned char[::1] values, Py_ssize_t index):
    return values[index]
"""

# Unoptimized, and with the memoryview support compiled once rather than in every kernel.
SETUP = """
from pathlib import Path
from Cython.Build import cythonize
from setuptools import Extension, setup

flags = ["-O0", "-g0"]
kernels = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=flags)
    for path in Path().rglob("*.pyx")
]
kernels.append(Extension("_shared", ["_shared.c"], extra_compile_args=flags))
modules = cythonize(kernels, shared_utility_qualified_name="_shared", quiet=True)
setup(ext_modules=modules, packages=[], script_args=["build_ext", "--inplace", "--parallel=2"])
"""

RUN = """
import importlib, pathlib, pytest

for path in pathlib.Path().rglob("*.pyx"):
    kernel = importlib.import_module(".".join(path.with_suffix("").parts))
    with pytest.raises(IndexError):
        kernel.read_at(b"ab", 2)
raise SystemExit(pytest.main(["-q", "--import-mode=importlib", "tests"]))
"""


def test_no_kernel_indexes_out_of_bounds(tmp_path):
    built = shutil.ignore_patterns("*.so", "*.pyd", "*.c", "__pycache__")
    for package in ("circledetect", "optimizers"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=built)
    (tmp_path / "tests").mkdir()
    for name in ("conftest.py", "test_properties.py"):
        shutil.copy(Path(__file__).with_name(name), tmp_path / "tests")
    # A directive in a file outranks one given to the compiler, so the files are rewritten.
    for source in [*tmp_path.rglob("*.pyx"), *tmp_path.rglob("*.pxd")]:
        text = re.sub(r"(boundscheck\s*[=(]\s*)False", r"\1True", source.read_text("utf-8"))
        source.write_text(text + (CANARY if source.suffix == ".pyx" else ""), "utf-8")

    for script in (SETUP, RUN):
        run = subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(tmp_path)},
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, (run.stdout + run.stderr)[-8000:]
