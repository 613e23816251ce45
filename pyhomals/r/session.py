"""The one place that touches rpy2: it starts R on first use, and moves values across."""

import os
import shutil
import sys
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from threading import RLock
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, warn
from pyhomals.r.interrupts import passed_to_r
from pyhomals.rcompat.values import RValue, from_doubles, is_r_object, r_value

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_NA_INTEGER = -(2**31)
# R's NA is a NaN with this pattern of bits.
_NA_REAL = np.array([0x7FF00000000007A2], dtype=np.uint64).view(float)
_INSTALL_R = {"darwin": "brew install r", "win32": "winget install RProject.R"}.get(
    sys.platform, "sudo apt-get install r-base r-base-dev"
)
_LOCK = RLock()


class RError(PyhomalsError):
    """R stopped with an error."""


class RUnavailableError(PyhomalsError):
    """R, rpy2, an R package or a script is missing. The message says how to get it."""


class RWarning(PyhomalsWarning):
    """R gave a warning."""


def alone(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """One thread at a time, until the function's own R objects are freed, which also calls R."""

    @wraps(function)
    def locked(*positional: Arguments.args, **named: Arguments.kwargs) -> Value:
        with _LOCK:
            return function(*positional, **named)

    return locked


@alone
def call(function: str, *arguments: Any, quiet: bool = True) -> Any:
    """Call a function of bridge.R or of R, given by name or as source, and return R's own object.

    Arguments cross as data. What R prints is dropped if `quiet`.
    """
    _started()
    with passed_to_r():
        value, (error, interrupted, warnings, printed) = _guarded(function, arguments, quiet)
    # The traceback of an error would keep R's object past the lock.
    value = None if error or interrupted else value
    if interrupted:
        raise KeyboardInterrupt
    said = [text.strip() for text in warnings.values] if warnings else []
    if "" in said and printed:
        # homals prints the text of its warning, and raises an empty one.
        said += [text.strip() for text in printed.values]
    for text in dict.fromkeys(filter(None, said)):
        warn(f"R warned: {text}", RWarning)
    if error:
        raise RError(f"R stopped: {' '.join(error.item().split())}")
    return value


def _guarded(function: str, arguments: Any, quiet: bool) -> tuple[Any, list[RValue | None]]:
    interface, home = _started()
    work = interface.baseenv["eval"](interface.parse(function), home)
    listed = interface.ListSexpVector([to_sexp(each) for each in arguments])
    found = home["guarded"](work, listed, quiet)
    value, *rest = (
        interface.baseenv["[["](found, name)
        for name in ("value", "error", "interrupted", "warnings", "printed")
    )
    return value, [from_sexp(each) for each in rest]


@alone
def value_of(function: str, *arguments: Any, quiet: bool = True) -> RValue:
    """Call an R function, and bring its result into Python."""
    return from_sexp(call(function, *arguments, quiet=quiet)) or RValue([])


@alone
def use_package(package: str, version: str = "", any_version: bool = True) -> str:
    """Load an R package, in this version if it is there, and return the version loaded."""
    if path := value_of("library_of", package, version, any_version).item():
        return value_of("use_package", package, path).item()
    # R's strings are in single quotes and the whole in double ones, which every shell understands.
    command = f"install.packages('{package}')"
    if not any_version:
        command = (
            f"install.packages('remotes'); lib <- file.path(tools::R_user_dir('pyhomals'), "
            f"'{package}-{version}'); dir.create(lib, recursive = TRUE); "
            f"remotes::install_version('{package}', '{version}', lib = lib)"
        )
    wanted = package if any_version else f"{package} {version}"
    raise RUnavailableError(
        f"The R package {wanted} is not installed. Run: "
        f'Rscript -e "chooseCRANmirror(ind = 1); {command}"'
    )


def for_users(sexp: Any) -> Any:
    """As an object of rpy2.robjects, whichever converters the user has turned on."""
    robjects = import_module("rpy2.robjects")
    with robjects.conversion.localconverter(robjects.default_converter):
        return robjects.default_converter.rpy2py(sexp)


def to_sexp(value: Any) -> Any:
    interface = _started()[0]
    if value is None or is_r_object(value):
        return interface.NULL if value is None else value
    plain = r_value(value)
    values = plain.values
    if isinstance(values, list):
        sexp = interface.ListSexpVector([to_sexp(each) for each in values])
    elif values.dtype == object:
        sexp = interface.StrSexpVector([_checked(text, interface) for text in values])
    elif values.dtype.kind == "f":
        numbers = np.where(np.isnan(values), _NA_REAL, values.astype(float))
        sexp = interface.FloatSexpVector(numbers.data if len(numbers) else [])
    else:
        integers = np.ma.filled(values.astype(np.int32), _NA_INTEGER)
        sexp = interface.IntSexpVector(integers.data if len(integers) else [])
        if values.dtype == bool:
            sexp = interface.baseenv["as.logical"](sexp)
    if not plain.attributes:
        return sexp
    attributes = to_sexp(list(plain.attributes.values()))
    attributes.names = interface.StrSexpVector(list(plain.attributes))
    return interface.baseenv["attributes<-"](sexp, attributes)


def from_sexp(sexp: Any) -> RValue | None:
    """None for NULL, and for what is not data, such as a call or a function."""
    base, kind = _started()[0].baseenv, sexp.typeof.name
    if kind not in ("VECSXP", "STRSXP", "REALSXP", "INTSXP", "LGLSXP"):
        return None
    bare = base["attributes<-"](sexp, to_sexp(None))
    values: Any
    if kind == "VECSXP":
        values = [from_sexp(each) for each in bare]
    elif kind == "STRSXP":
        pairs = zip(base["enc2utf8"](bare), base["is.na"](bare), strict=True)
        values = np.array([None if gap else text for text, gap in pairs], dtype=object)
    elif kind == "REALSXP":
        values = np.array(bare.memoryview() if len(bare) else [], dtype=float)
    else:
        integers = np.array(base["as.integer"](bare).memoryview() if len(bare) else [], np.int32)
        values = np.ma.masked_equal(integers, _NA_INTEGER).astype(bool if kind == "LGLSXP" else int)
    attributes = base["attributes"](sexp)
    names = [] if attributes.typeof.name == "NILSXP" else list(base["names"](attributes))
    found = {name: from_sexp(attributes[place]) for place, name in enumerate(names)}
    kept = {name: each for name, each in found.items() if each is not None}
    return from_doubles(values, kept) if kind == "REALSXP" else RValue(values, kept)


def _checked(text: str | None, interface: Any) -> Any:
    if text is not None and ("\0" in text or text != text.encode(errors="replace").decode()):
        raise PyhomalsError(f"R cannot hold the text {text!r}: it has a NUL or is not Unicode.")
    return interface.NA_Character if text is None else str(text)


def _started() -> tuple[Any, Any]:
    found = _start()
    if isinstance(found, str):
        raise RUnavailableError(found)
    return found


@cache
def _start() -> tuple[Any, Any] | str:
    """rpy2's low level, which no converter of the user's can affect, and bridge.R; or why not."""
    r_home, install_rpy2 = os.environ.get("R_HOME"), 'pip install "pyhomals[r]"'
    if r_home and not Path(r_home, "library", "base").is_dir():
        return f"R_HOME is {r_home!r}, where there is no R. Run: unset R_HOME"
    if not (r_home or shutil.which("R") or sys.platform == "win32"):
        return f"R is not installed, or not on the PATH. Run: {_INSTALL_R}, and then {install_rpy2}"
    if find_spec("rpy2") is None:
        return f"Calling R needs rpy2, which is not installed. Run: {install_rpy2}"
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        import_module("rpy2.robjects")
        interface = import_module("rpy2.rinterface")
    except Exception as error:  # rpy2 fails in many ways against an R that it does not fit
        return (
            f"rpy2 cannot start R ({' '.join(str(error).split())}). It "
            "is probably too new for this R. Upgrade R, or run: pip uninstall -y rpy2 "
            "rpy2-rinterface rpy2-robjects && pip install rpy2==3.5.17"
        )
    finally:
        # R's own path would make child processes load the system's libraries for Python's.
        os.environ.pop("LD_LIBRARY_PATH", None)
        os.environ.update({} if library_path is None else {"LD_LIBRARY_PATH": library_path})
    home = interface.baseenv["new.env"](parent=interface.globalenv)
    source = Path(__file__).with_name("bridge.R").read_text(encoding="utf-8")
    interface.baseenv["eval"](interface.parse(source), home)
    return interface, home
