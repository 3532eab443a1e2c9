# SPDX-License-Identifier: MIT
"""The package must cover postprice.h, and agree with it."""

import ast
import ctypes
import re
from pathlib import Path

import pytest

import postprice
from postprice import _library

ROOT = Path(__file__).parents[3]
HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include/postprice.h").read_text(), flags=re.S)
FUNCTIONS = {
    name: (result, parameters) for result, name, parameters
    in re.findall(r"^(\w[\w *]*?)\b(pp_\w+)\(([^)]*)\);", HEADER, flags=re.M)
}
# Python has no use for an allocator, and replays bytes as a stream too.
UNBOUND = {"pp_options_set_allocator", "pp_allocate_fn", "pp_scheduler_replay"}
BOUND = set(FUNCTIONS) - UNBOUND
CALLBACKS = {
    name: (result, parameters) for result, name, parameters
    in re.findall(r"typedef (\w+) \(\*(pp_\w+)\)\(([^)]*)\);", HEADER)
}
SCALARS = {
    "int": ctypes.c_int, "unsigned": ctypes.c_uint, "double": ctypes.c_double,
    "size_t": ctypes.c_size_t, "uint64_t": ctypes.c_uint64, "void": None,
    **dict.fromkeys(re.findall(r"typedef int (pp_\w+);", HEADER), ctypes.c_int),
}
ENUMERATIONS = {
    "MODEL": _library.MODELS, "TIE": _library.TIE_RULES, "COUNT": _library.COUNTS,
    "TIME": _library.TIMES, "MACHINE": _library.MACHINE_STATES,
}


def ctype(declaration):
    base = declaration.replace("const ", "").replace("*", " ").split()[0]
    stars = declaration.count("*")
    if base in CALLBACKS:
        return getattr(_library, base[3:].upper())
    if declaration.endswith("*context"):
        return ctypes.py_object
    if base == "char":
        result, stars = ctypes.c_char_p, stars - 1
    elif stars and SCALARS.get(base) is None:
        result, stars = ctypes.c_void_p, stars - 1
    else:
        result = SCALARS[base]
    return ctypes.POINTER(result) if stars else result


def prototype(result, parameters):
    listed = [] if parameters == "void" else parameters.split(",")
    return tuple(ctype(declaration.strip()) for declaration in [result, *listed])


def test_every_function_is_declared_with_the_headers_types():
    assert set(FUNCTIONS) == set(re.findall(r"\b(pp_\w+)\(", HEADER))
    assert _library.PROTOTYPES == {name: prototype(*FUNCTIONS[name]) for name in BOUND}


@pytest.mark.parametrize("name", sorted(set(CALLBACKS) - UNBOUND))
def test_callback_has_the_headers_types(name):
    declared = getattr(_library, name[3:].upper())
    assert (declared._restype_, *declared._argtypes_) == prototype(*CALLBACKS[name])


def test_every_function_is_used():
    source = "".join(file.read_text() for file in Path(postprice.__file__).parent.glob("*.py"))
    used = set(re.findall(r"lib\.(pp_\w+)", source))
    used |= {f"pp_options_set_{name}" for name in re.findall(r'set_option\("(\w+)"', source)}
    assert used == BOUND


def test_every_constant_is_mirrored():
    mirrored = {"PP_OK": 0}
    for prefix, names in ENUMERATIONS.items():
        mirrored.update({f"PP_{prefix}_{name.upper()}": n for n, name in enumerate(names)})
    for cause in postprice.Error.__subclasses__():
        words = re.findall("[A-Z][a-z]+", cause.__name__)[:-1]
        mirrored["PP_ERR_" + "_".join(words).upper()] = cause.status
    values = {name: int(value) for name, value in re.findall(r"(PP_\w+) = (\d+)", HEADER)}
    assert mirrored == values
    versions = {f"PP_VERSION_{part}" for part in ("MAJOR", "MINOR", "PATCH", "STRING")}
    assert set(re.findall(r"\bPP_\w+", HEADER)) == set(values) | versions


@pytest.mark.parametrize("name", _library.COUNTS + _library.TIMES)
def test_every_reading_is_a_property(name):
    assert getattr(postprice.Scheduler(1), name) == {"machines": 1, "rules": 4}.get(name, 0)


def test_the_wheel_is_compiled_to_round_as_make_does():
    configured = re.findall(r'PP_CFLAGS="(.*?)"', (ROOT / "configure.ac").read_text())
    flags = {flag for flag in " ".join(configured).split() if re.match("-[^WD]", flag)}
    listed = re.findall(r"FLAGS = (\[.*\])", (ROOT / "bindings/python/setup.py").read_text())
    assert flags == {flag for text in listed for flag in ast.literal_eval(text)} != set()


def test_versions_agree():
    assert f'#define PP_VERSION_STRING "{postprice.__version__}"' in HEADER
    assert postprice.library_version() == postprice.__version__
