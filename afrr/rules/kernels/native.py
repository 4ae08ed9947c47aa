"""The kernels' machine code: compiled once, kept on disk, and called through ctypes.

numba has a cache too, but reading it needs numba, which takes as long to load as a whole day of
cycles takes to compute. Loading an object file needs only LLVM.
"""

import ctypes
import os
import platform
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

Function = Callable[..., Any]
Layout = Any  # None for a whole number, an array's dtype and dimensions, or a tuple of layouts

PARTS: dict[Function, bool] = {}  # those that numba has not been told of, and whether to inline
_OPTIONS = {"_nrt": False, "error_model": "numpy"}  # no counting of references, no exceptions
_ENTRY = "kernel"
_DIGEST_BYTES = 32
_loaded: dict[tuple[Function, Layout], Function] = {}
_engines: list[object] = []  # they own the memory that holds the code
_lock = threading.Lock()


def call(function: Function, arguments: tuple[Any, ...]) -> Any:
    """Run a function's machine code for these kinds of argument."""
    words: list[int] = []
    copies: list[tuple[Any, Any]] = []

    def flatten(value: Any) -> Layout:
        if isinstance(value, tuple):
            return tuple(map(flatten, value))
        if not isinstance(value, np.ndarray):
            words.append(int(value))
            return None
        if not value.flags.c_contiguous:
            copies.append((value, value := np.ascontiguousarray(value)))
        words.extend((value.ctypes.data, *value.shape))
        return value.dtype, value.ndim

    key = (function, flatten(arguments))
    if key not in _loaded:
        with _lock:
            _loaded[key] = _loaded.get(key) or _load(*key, len(words))
    result = _loaded[key](*words)
    for original, copy in copies:
        if original.flags.writeable:
            original[...] = copy
    return result


@cache
def _llvm() -> Any:
    from llvmlite import binding  # type: ignore[import-untyped]

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def _processor() -> dict[str, str]:
    llvm = _llvm()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not tell
        features = ""
    return {"cpu": llvm.get_host_cpu_name(), "features": features}


def _target_machine() -> Any:
    target = _llvm().Target.from_triple(_llvm().get_process_triple())
    return target.create_target_machine(**_processor(), opt=3, jit=True)


def _load(function: Function, layout: Layout, word_count: int) -> Function:
    llvm = _llvm()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(_object_code(function, layout)))
    engine.finalize_object()
    _engines.append(engine)
    result = ctypes.c_int64 if _has_result(function) else None
    prototype = ctypes.CFUNCTYPE(result, *[ctypes.c_int64] * word_count)
    return prototype(engine.get_function_address(_ENTRY))


def _has_result(function: Function) -> bool:
    return function.__annotations__["return"] is not None


def _cache_folders(source: Path) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield source.parent / "__pycache__"
    from platformdirs import user_cache_path  # where the installation is read-only

    yield user_cache_path("tieline") / "kernels"


def _object_code(function: Function, layout: Layout) -> bytes:
    """Read a kernel's code from the cache. Compile it if that is absent, outdated or damaged."""
    source = Path(function.__code__.co_filename)
    variant = sha256(repr((layout, platform.system(), _processor())).encode()).hexdigest()
    name = f"{source.stem}.{function.__name__}.{variant[:16]}.o"
    origin = source.read_bytes() + Path(__file__).read_bytes()
    for folder in _cache_folders(source):
        with suppress(OSError):
            kept = (folder / name).read_bytes()
            if kept[:_DIGEST_BYTES] == sha256(origin + kept[_DIGEST_BYTES:]).digest():
                return kept[_DIGEST_BYTES:]
    code = _compile(function, layout)
    for folder in _cache_folders(source):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            partial = folder / f"{name}.{os.getpid()}"
            partial.write_bytes(sha256(origin + code).digest() + code)
            partial.replace(folder / name)
            break
    return code


def _compile(function: Function, layout: Layout) -> bytes:
    """Compile a kernel to an object file that needs nothing from numba or Python."""
    llvm, entry = _llvm(), _c_function(function, layout)
    module, machine = llvm.parse_assembly(entry.inspect_llvm()), _target_machine()
    for each in (*module.functions, *module.global_variables):
        if each.name == entry.native_name:
            each.name = _ENTRY
        elif not each.is_declaration:
            each.linkage = "internal"  # so that LLVM may drop the unused handling of exceptions
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    needed = [e.name for e in module.functions if e.is_declaration and e.name[:5] != "llvm."]
    assert not needed, f"The kernel {function.__name__} allocates or raises: it calls {needed}."
    return bytes(machine.emit_object(module))


def _c_function(function: Function, layout: Layout) -> Any:
    """Wrap a kernel in a C function, which takes each array as its address and its shape."""
    import numba.extending

    jit: Any = numba
    while PARTS:
        piece, is_inlined = PARTS.popitem()
        jit.extending.register_jitable(forceinline=is_inlined, **_OPTIONS)(piece)
    types: list[Any] = []

    def word(kind: Any = jit.int64) -> str:
        types.append(kind)
        return f"word{len(types) - 1}"

    def expression(each: Layout) -> str:
        if each is None:
            return word()
        if not isinstance(each[0], np.dtype):
            return f"({', '.join(map(expression, each))},)"
        address = word(jit.types.CPointer(jit.from_dtype(each[0])))
        return f"carray({address}, ({', '.join(word() for _ in range(each[1]))},))"

    body = f"kernel{expression(layout)}"
    head = ", ".join(f"word{n}" for n in range(len(types)))
    names = {
        "kernel": jit.njit(no_cpython_wrapper=True, **_OPTIONS)(function),
        "carray": jit.carray,
    }
    result = jit.int64 if _has_result(function) else jit.void
    return jit.cfunc(result(*types))(eval(f"lambda {head}: {body}", names))
