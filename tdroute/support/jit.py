"""The decorators that compile functions with numba, and the choice between the two ways of compiling.

The linker (`linking.py`) compiles fastest, but relies on numba's private parts. Plain mode (`plain.py`) uses numba's
extension interface, and takes over wherever the linker is untested or fails. Both give the same results.
"""

import gc
import importlib
import logging
import os
import platform
import sys
import threading
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import event

from tdroute.support.compiling import plain
from tdroute.support.compiling.kernel_source import KernelSource
from tdroute.support.errors import LinkerError

Function = TypeVar("Function", bound=Callable[..., Any])

LINKER_NUMBA_VERSION = "0.68"  # the release series whose private parts the linker was written for
LINKER_PLATFORM = "linux", "x86_64"  # elsewhere a fault might crash the process, which no fallback could catch

log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compiles a function that Python can call. It must not allocate, because the linker counts no references."""
    return cast(Function, _CompiledFunction(function, callable_from_python=True))


def helper(function: Function) -> Function:
    """Compiles a function that only compiled code can call."""
    return cast(Function, _CompiledFunction(function))


def inline(function: Function) -> Function:
    """Compiles a helper whose body is copied into each caller."""
    return cast(Function, _CompiledFunction(function, inlined=True))


def specialised(function: Function, *arguments: Any) -> Function:
    """Calls a kernel, and returns its machine code for arguments of exactly these types, which it does not check.

    Finding out the types of a large bundle takes as long as several iterations of a search.
    """
    function(*arguments)
    dispatcher: Any = cast(_CompiledFunction, function)._entry_point
    if not hasattr(dispatcher, "get_overload"):  # in plain mode
        return function
    return cast(Function, dispatcher.get_overload(tuple(map(numba.typeof, arguments))))


class _CompiledFunction(KernelSource):
    """A function that is compiled when first needed, in the mode that is then in force."""

    _entry_point: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if not self.callable_from_python:
            raise TypeError(f"Only compiled code can call {self.function.__name__}. Call it from a @kernel.")
        try:
            if self._entry_point is None:
                self._entry_point = _mode.backend().entry_point(self)
            return self._entry_point(*arguments, **keywords)
        except LinkerError as error:  # the kernel has not started, so its arguments are unchanged
            _mode.abandon_linker(error)
        self._entry_point = plain.entry_point(self)
        return self._entry_point(*arguments, **keywords)

    def __reduce__(self) -> str:
        """Pickles by name, as a function does."""
        return self.function.__qualname__


@extending.typeof_impl.register(_CompiledFunction)
def _callee_type(function: _CompiledFunction, _: Any) -> Any:
    return _mode.backend().callee_type(function)


class _Mode:
    """Whether this process compiles with the linker or in plain mode."""

    def __init__(self) -> None:
        self.plain_reason = _reason_for_plain_mode()  # None while the linker is in use
        self.announced = False
        self._lock = threading.Lock()

    def backend(self) -> ModuleType:
        """The module `linking` or `plain`. Both have the functions `entry_point` and `callee_type`."""
        if self.plain_reason is None:
            try:
                return importlib.import_module("tdroute.support.compiling.linking")
            except Exception as error:
                self.abandon_linker(LinkerError(error))
        return plain

    def abandon_linker(self, error: LinkerError) -> None:
        with self._lock:
            if self.plain_reason is None:
                self.plain_reason, self.announced = f"tdroute's linker failed ({error})", True
                log.warning("%s", self._plain_notice())
                log.debug("The linker's failure in full:", exc_info=True)

    def announce_compilation(self) -> None:
        """Tells the user, once, what the wait is for."""
        if self.announced:
            return
        self.announced = True
        if self.plain_reason is None:
            log.info("Compiling for this machine, which takes about a minute. Later runs reuse the result.")
        else:
            log.info("%s", self._plain_notice())

    def _plain_notice(self) -> str:
        return (
            f"Compiling in plain mode, because {self.plain_reason}. The plans are the same, but the first compilation "
            "is slower and can take a few minutes. Later runs reuse the result."
        )


def _reason_for_plain_mode() -> str | None:
    """TDROUTE_PLAIN_NUMBA=0 tries the linker on any version and platform, which is how to test it on a new one."""
    if setting := os.environ.get("TDROUTE_PLAIN_NUMBA"):
        return None if setting.lower() in ("0", "false", "no", "off") else "TDROUTE_PLAIN_NUMBA is set"
    if not numba.__version__.startswith(f"{LINKER_NUMBA_VERSION}."):
        return f"tdroute's linker needs numba {LINKER_NUMBA_VERSION}, and this is {numba.__version__}"
    if (sys.platform, platform.machine()) != LINKER_PLATFORM:
        return "tdroute's linker is tested only on Linux x86-64"
    return None


class _CompilationListener(event.Listener):
    """Announces compilation, and pauses the garbage collector during it, which saves a tenth of the time."""

    paused_for = None  # the dispatcher whose compilation paused the collector

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if not (dispatcher.__module__ or "").startswith("tdroute."):
            return
        _mode.announce_compilation()
        if gc.isenabled():
            gc.disable()
            self.paused_for = dispatcher

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] is self.paused_for:
            gc.enable()
            self.paused_for = None


_mode = _Mode()
event.register("numba:compile", _CompilationListener())
