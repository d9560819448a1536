"""Two ways to put a mutant's code into this process: a quick one, and one that always works."""

import gc
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType


class LiveFunctions:
    """The project's imported functions, whose code can be swapped without importing again.

    Properties, decorators and other modules hold the same function objects, so all see the swap.
    """

    def __init__(self, root: Path) -> None:
        self._by_file: dict[str, list[FunctionType]] = defaultdict(list)
        for candidate in gc.get_objects():
            if type(candidate) is not FunctionType or candidate.__code__.co_name == "<lambda>":
                continue
            if candidate.__code__.co_filename.startswith(str(root)):
                self._by_file[candidate.__code__.co_filename].append(candidate)

    def swap(self, module_code: CodeType) -> bool:
        """Give a file's functions their code from `module_code`, and say whether that worked."""
        new_code = {_place(code): code for code in _nested_code(module_code)}
        for function in self._by_file[module_code.co_filename]:
            code = new_code.get(_place(function.__code__))
            if code is None or code.co_freevars != function.__code__.co_freevars:
                return False
            function.__code__ = code
        return True


def _place(code: CodeType) -> tuple[str, int]:
    return code.co_qualname, code.co_firstlineno


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested_code(constant)


def project_modules(root: Path) -> dict[str, ModuleType]:
    """The imported modules whose files lie under `root`."""
    modules = {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__") or ""
        if file.startswith(str(root)):
            modules[name] = module
    return modules


def clear_caches(root: Path) -> None:
    """Empty the project's `functools` caches, whose stored answers would hide a mutant."""
    for module in project_modules(root).values():
        for value in vars(module).values():
            if hasattr(type(value), "cache_clear"):
                value.cache_clear()


def use_on_next_import(module_code: CodeType, root: Path) -> None:
    """Forget the project's modules, and have one of them come back as `module_code`."""
    for name in project_modules(root):
        del sys.modules[name]

    class Loader(SourceFileLoader):
        def get_code(self, fullname: str) -> CodeType:
            return module_code

    class Finder:
        def find_spec(
            self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
        ) -> ModuleSpec | None:
            spec = PathFinder.find_spec(name, path)
            if spec is None or spec.origin != module_code.co_filename:
                return None
            spec.loader = Loader(name, module_code.co_filename)
            return spec

    sys.meta_path.insert(0, Finder())
