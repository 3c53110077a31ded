"""Turns the code formats into functions that a test can call."""

import ctypes
import subprocess

import numpy as np

from cliffsym import format_answer
from cliffsym.writing.code.signature import shape_of

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]


def python_function(answer, **options):
    namespace = {}
    exec(format_answer(answer, "python", **options), namespace)
    return namespace["answer"]


def c_library(source, folder, optimization="-O2"):
    stem = folder / f"code{len(list(folder.iterdir()))}"
    stem.with_suffix(".c").write_text(source)
    flags = ["-std=c99", optimization, *STRICT, "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, stem.with_suffix(".c"), "-o", stem.with_suffix(".so"), "-lm"], check=True)
    return ctypes.CDLL(str(stem.with_suffix(".so")))


def c_function(answer, folder, **options):
    source = format_answer(answer, "c", name="f", **options)
    function, kind = c_library(source, folder, "-O0").f, complex if "_Complex *" in source else float

    def call(*point):
        out = np.full(shape_of(answer), np.nan, kind)
        function(*map(ctypes.c_double, point), ctypes.c_void_p(out.ctypes.data))
        return out

    return call
