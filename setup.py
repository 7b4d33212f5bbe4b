"""Builds the polyhedra kernel. Where that fails, imitpy installs without it and runs on pplpy."""

import platform
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

FOLDER = "imitpy/geometry/kernel"
FLAGS = ["-std=c++17", "-O2", "-g0", "-fvisibility=hidden"]
if platform.machine() == "x86_64":
    FLAGS.append("-mpopcnt")

kernel = Extension(
    "imitpy.geometry.kernel.binding",
    [f"{FOLDER}/binding.pyx"],
    include_dirs=[FOLDER],
    depends=sorted(glob(f"{FOLDER}/*.hpp")),
    extra_compile_args=FLAGS,
    language="c++",
)
(kernel,) = cythonize([kernel], build_dir="build")
kernel.optional = True
setup(ext_modules=[kernel])
