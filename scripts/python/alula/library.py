"""libalula, through ctypes. The names and types follow <alula/alula.h>."""
from __future__ import annotations

import ctypes
import functools
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from pathlib import Path
from typing import Any

SONAME = "libalula.so.0"


class InputError(ValueError):
    """The case or an argument is wrong. Nothing has changed, but for the steps before a refused one."""


class NumericalError(ArithmeticError):
    """The flow blew up, or a body strayed. Restore a saved state to go on."""


class Options(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("case_path", c_char_p), ("case_text", c_char_p), ("settings", POINTER(c_char_p)),
                ("setting_count", c_int), ("output", c_char_p), ("overwrite", c_int), ("resume", c_int),
                ("comm", c_void_p), ("verbose", c_int), ("walltime", c_double)]


class LevelGeometry(ctypes.Structure):
    _fields_ = [("vertices", c_int * 3), ("origin", c_double * 3), ("spacing", c_double * 3)]


# The result's type, and then the arguments'.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "error_message": (c_char_p,),
    "create": (c_int, POINTER(Options), POINTER(c_void_p)),
    "destroy": (c_int, c_void_p),
    "step": (c_int, c_void_p, c_long),
    "require_same": (c_int, c_void_p, c_char_p, c_double),
    "is_finished": (c_int, c_void_p),
    "input_count": (c_int, c_void_p),
    "input_name": (c_char_p, c_void_p, c_int),
    "set_input": (c_int, c_void_p, c_char_p, c_double),
    "get_input": (c_int, c_void_p, c_char_p, POINTER(c_double)),
    "value_count": (c_int, c_void_p),
    "value_name": (c_char_p, c_void_p, c_int),
    "values": (POINTER(c_double), c_void_p),
    "warning_count": (c_int, c_void_p),
    "warning": (c_char_p, c_void_p, c_int),
    "dimension": (c_int, c_void_p),
    "level_count": (c_int, c_void_p),
    "probe": (c_int, c_void_p, c_char_p, c_void_p, c_int, c_void_p),
    "level": (c_int, c_void_p, c_int, POINTER(LevelGeometry)),
    "field": (c_int, c_void_p, c_char_p, c_int, c_void_p, c_size_t),
    "save": (c_int, c_void_p, POINTER(c_void_p)),
    "restore": (c_int, c_void_p, c_void_p),
    "state_destroy": (None, c_void_p),
}


def locate() -> str:
    """$ALULA_LIBRARY; this package's own; one beside $ALULA, or in a checkout's build; the system's."""
    if chosen := os.environ.get("ALULA_LIBRARY"):
        return chosen
    package = Path(__file__).resolve().parent
    note = package / "library-directory.txt"
    directories = [package / note.read_text(encoding="utf-8").strip()] if note.exists() else []
    if program := os.environ.get("ALULA"):
        directories.append(Path(program).resolve().parent)
    directories.append(package / ".." / ".." / ".." / "build")
    return next((str(directory / SONAME) for directory in directories if (directory / SONAME).exists()), SONAME)


@functools.lru_cache(maxsize=None)
def load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(locate())
    except OSError as failure:
        raise OSError(f"{failure}; build or install Alula, or set ALULA_LIBRARY to the path of {SONAME}") from None
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, f"alula_{name}")
        function.restype, function.argtypes = result, arguments
    return library


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def check(status: int) -> None:
    if status != 0:
        raise {2: InputError, 3: NumericalError}.get(status, OSError)(decode(load().alula_error_message()))
