"""Finding `Any` in annotations as they are written, through any number of aliases.

The source is read, because evaluated annotations have lost their aliases' names, and NumPy's
`ArrayLike` holds an `Any` of its own.
"""

import ast
import inspect
import textwrap
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec

#: In these, `Any` is only NumPy's way to say "of any precision".
_ARRAY_ALIASES = {"btsinflrm._types.Floats", "btsinflrm._types.Ints"}
_ANY = {"typing.Any", "typing_extensions.Any"}


def annotations_with_any(function_or_class: Callable[..., object]) -> list[str]:
    """The parameters, return value or public fields whose types hold `Any`, each with its type."""
    function_or_class = inspect.unwrap(function_or_class)
    definition = ast.parse(textwrap.dedent(inspect.getsource(function_or_class))).body[0]

    problems = []
    for name, annotation in _annotations(definition).items():
        if _holds_any(annotation, function_or_class.__module__, names_seen=set()):
            problems.append(f"{name}: {ast.unparse(annotation)}")
    return problems


def _annotations(definition: ast.AST) -> dict[str, ast.expr]:
    """Those of a function's parameters and result, or of a class's public fields."""
    annotations = {}
    if isinstance(definition, ast.FunctionDef):
        for node in ast.walk(definition.args):
            if isinstance(node, ast.arg) and node.annotation:
                annotations[node.arg] = node.annotation
        if definition.returns:
            annotations["return"] = definition.returns
    elif isinstance(definition, ast.ClassDef):
        for field in definition.body:
            if isinstance(field, ast.AnnAssign) and not ast.unparse(field.target).startswith("_"):
                annotations[ast.unparse(field.target)] = field.annotation
    return annotations


def _holds_any(annotation: ast.AST, module: str, names_seen: set[str]) -> bool:
    """Whether an annotation that is written in `module` leads to `Any`."""
    match annotation:
        case ast.Name() | ast.Attribute():
            return _name_holds_any(f"{module}.{ast.unparse(annotation)}", module, names_seen)
        case ast.Subscript(value=generic) if ast.unparse(generic).endswith("Literal"):
            return False
        case ast.Constant(value=str(quoted)):
            return _holds_any(ast.parse(quoted, mode="eval"), module, names_seen)
    return any(_holds_any(part, module, names_seen) for part in ast.iter_child_nodes(annotation))


def _name_holds_any(full_name: str, user: str, names_seen: set[str]) -> bool:
    """Follow a dotted name through imports and aliases, as far as the edge of `user`'s package."""
    if full_name in _ANY:
        return True
    is_outside = full_name.partition(".")[0] != user.partition(".")[0]
    if is_outside or full_name in _ARRAY_ALIASES or full_name in names_seen:
        return False
    names_seen.add(full_name)

    module, name, attributes = _split(full_name)
    definition = _definitions(module).get(name)
    if isinstance(definition, str):
        return _name_holds_any(".".join([definition, *attributes]), module, names_seen)
    return definition is not None and _holds_any(definition, module, names_seen)


def _split(full_name: str) -> tuple[str, str, list[str]]:
    """The module at the start of a dotted name, the name within it, and any further attributes."""
    module, name, *attributes = full_name.split(".")
    while attributes and _is_submodule(module, name):
        module = f"{module}.{name}"
        name = attributes.pop(0)
    return module, name, attributes


def _is_submodule(module: str, name: str) -> bool:
    is_package = hasattr(import_module(module), "__path__")
    return is_package and find_spec(f"{module}.{name}") is not None


@cache
def _definitions(module: str) -> dict[str, str | ast.expr]:
    """For each name of a module, the dotted name that it imports or the value that it is given."""
    definitions: dict[str, str | ast.expr] = {}
    statements = ast.parse(inspect.getsource(import_module(module))).body
    while statements:
        match statements.pop(0):
            case ast.If(body=body):  # as under TYPE_CHECKING
                statements.extend(body)
            case ast.Import(names=names):
                for alias in names:
                    library = alias.name.partition(".")[0]
                    definitions[alias.asname or library] = alias.name if alias.asname else library
            case ast.ImportFrom(module=origin, names=names):
                for alias in names:
                    definitions[alias.asname or alias.name] = f"{origin}.{alias.name}"
            case ast.Assign(targets=[ast.Name(name)], value=value):
                definitions[name] = value
            case ast.AnnAssign(target=ast.Name(name), value=ast.expr() as value):
                definitions[name] = value
            case ast.ClassDef(name=name, bases=bases, body=body) if _is_typed_dict(bases):
                fields = [field.annotation for field in body if isinstance(field, ast.AnnAssign)]
                definitions[name] = ast.Tuple(fields, ast.Load())
    return definitions


def _is_typed_dict(bases: list[ast.expr]) -> bool:
    """Such a class only spells out the types of keywords or keys, so it counts as an alias."""
    return any(ast.unparse(base).endswith("TypedDict") for base in bases)
