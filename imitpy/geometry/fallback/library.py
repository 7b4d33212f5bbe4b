"""Loads `ppl`, and undoes what that does to the process's floating-point arithmetic.

pplpy 0.9.0 leaves the processor rounding upwards, so that `float("1.2") != 1.2` in the host program. PPL
needs that mode only for its floating-point domains, and polyhedra use integers.
"""

import sys

import ppl

__all__ = ["ppl"]

_TO_NEAREST = 0  # FE_TONEAREST

if 1.0 + sys.float_info.min > 1.0:
    import ctypes

    ctypes.CDLL(None).fesetround(_TO_NEAREST)
