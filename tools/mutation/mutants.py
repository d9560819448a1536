"""The mutants of a source file, each of which differs from it in one small way.

Strings, f-strings, the arguments of exceptions, annotations and decorators are left alone.
"""

import ast
import copy
import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType
from typing import TypeVar

_Node = TypeVar("_Node", bound=ast.AST)

_OTHER_COMPARISON: dict[type[ast.cmpop], type[ast.cmpop]] = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_OTHER_OPERATOR: dict[type[ast.operator], type[ast.operator]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Div,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.BitXor: ast.BitAnd,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
}
_OPPOSITES = [
    ("min", "max"),
    ("minimum", "maximum"),
    ("fmin", "fmax"),
    ("argmin", "argmax"),
    ("nanmin", "nanmax"),
    ("any", "all"),
]
_OTHER_FUNCTION = dict(_OPPOSITES) | {second: first for first, second in _OPPOSITES}
_FIELDS_LEFT_ALONE = {"annotation", "returns", "decorator_list", "bases", "pattern"}


@dataclass(frozen=True)
class Mutant:
    """One fault in one file."""

    id: str  # free of line numbers, so that it outlasts edits to other statements
    file: str
    line: int
    scope: str  # the enclosing function, class or constant, such as "Fit.residuals"
    kind: str
    old: str
    new: str
    statement_lines: range  # a test that runs none of these cannot reach the fault
    in_function: bool  # False for constants and defaults, which are evaluated on import
    source: str
    node_number: int  # in the order of ast.walk
    replacement: ast.AST

    def compiled(self, filename: str) -> CodeType:
        """The code of the whole file with this fault in it, on the original line numbers."""
        tree = ast.parse(self.source)
        target = list(ast.walk(tree))[self.node_number]
        _Replacer(target, self.replacement).visit(tree)
        return compile(ast.fix_missing_locations(tree), filename, "exec", dont_inherit=True)


class _Replacer(ast.NodeTransformer):
    """Puts one node of a tree in the place of another."""

    def __init__(self, target: ast.AST, replacement: ast.AST) -> None:
        self.target = target
        self.replacement = replacement

    def visit(self, node: ast.AST) -> ast.AST:
        if node is self.target:
            return ast.copy_location(self.replacement, node)
        return self.generic_visit(node)


def mutants_of(file: Path) -> list[Mutant]:
    """Every mutant of a file, whose path is relative to the project's root."""
    source = file.read_text(encoding="utf-8")
    tree = ast.parse(source)
    node_numbers = {node: number for number, node in enumerate(ast.walk(tree))}
    times_seen: Counter[str] = Counter()

    mutants = []
    for node, ancestors in _mutable_nodes(tree, []):
        for kind, replacement in _replacements(node):
            path = [*ancestors, node]
            statement = [step for step in path if isinstance(step, ast.stmt)][-1]
            scope = _scope(path)
            old, new = _texts(node, replacement, parent=ancestors[-1])

            description = "\n".join([scope, _first_line(statement), old, new])
            times_seen[description] += 1
            digest = hashlib.sha256(f"{description}\n{times_seen[description]}".encode())
            mutant = Mutant(
                id=f"{file.as_posix()}::{scope}::{digest.hexdigest()[:8]}",
                file=file.as_posix(),
                line=node.lineno,
                scope=scope,
                kind=kind,
                old=old,
                new=new,
                statement_lines=_lines_of(statement, node),
                in_function=_in_function(path),
                source=source,
                node_number=node_numbers[node],
                replacement=replacement,
            )
            mutants.append(mutant)
    return mutants


def _mutable_nodes(
    parent: ast.AST, ancestors: list[ast.AST]
) -> Iterator[tuple[ast.expr | ast.stmt, list[ast.AST]]]:
    """The expressions and statements below `parent`, each with the nodes that enclose it."""
    ancestors = [*ancestors, parent]
    for field, value in ast.iter_fields(parent):
        if field in _FIELDS_LEFT_ALONE:
            continue
        for node in value if isinstance(value, list) else [value]:
            if not isinstance(node, ast.AST) or _is_wording_or_type(node, parent):
                continue
            if isinstance(node, ast.expr | ast.stmt):
                yield node, ancestors
            yield from _mutable_nodes(node, ancestors)


def _is_wording_or_type(node: ast.AST, parent: ast.AST) -> bool:
    if isinstance(node, ast.JoinedStr | ast.Assert) or isinstance(parent, ast.Raise):
        return True
    if isinstance(node, ast.AnnAssign):
        return ast.unparse(node.annotation) == "TypeAlias"
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == "TYPE_CHECKING"
    if isinstance(parent, ast.Call) and ast.unparse(parent.func) == "isinstance":
        return node is parent.args[-1]
    return False


def _replacements(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """The faulty versions of one node, each with the name of its kind."""
    match node:
        case ast.Compare(ops=comparisons):
            for position, comparison in enumerate(comparisons):
                changed = list(comparisons)
                changed[position] = _OTHER_COMPARISON[type(comparison)]()
                yield "comparison", _copy_with(node, ops=changed)
        case ast.BinOp() if _is_text(node.left) or _is_text(node.right):
            return
        case ast.AugAssign() if _is_text(node.value):
            return
        case ast.BinOp() | ast.AugAssign() if type(node.op) in _OTHER_OPERATOR:
            yield "arithmetic", _copy_with(node, op=_OTHER_OPERATOR[type(node.op)]())
        case ast.BoolOp(op=ast.And()):
            yield "and/or", _copy_with(node, op=ast.Or())
        case ast.BoolOp(op=ast.Or()):
            yield "and/or", _copy_with(node, op=ast.And())
        case ast.UnaryOp(op=ast.Not() | ast.Invert() | ast.USub()):
            yield "negation", node.operand
        case ast.Constant(value=bool(truth)):
            yield "True/False", ast.Constant(not truth)
        case ast.Constant(value=int(number) | float(number)) if number + 1 != number:
            yield "number", ast.Constant(number + 1)
        case ast.Name(id=name, ctx=ast.Load()) if name in ("min", "max", "any", "all"):
            yield "opposite", _copy_with(node, id=_OTHER_FUNCTION[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in _OTHER_FUNCTION:
            yield "opposite", _copy_with(node, attr=_OTHER_FUNCTION[name])
        case ast.Call(keywords=keywords):
            for dropped in keywords:
                remaining = [keyword for keyword in keywords if keyword is not dropped]
                yield "keyword", _copy_with(node, keywords=remaining)
        case ast.Break():
            yield "break/continue", ast.Continue()
        case ast.Continue():
            yield "break/continue", ast.Break()
        case ast.Raise() | ast.Expr(value=ast.Call()):
            yield "statement", ast.Pass()


def _is_text(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str)
    return isinstance(node, ast.JoinedStr)


def _copy_with(node: _Node, **fields: object) -> _Node:
    changed = copy.copy(node)
    for name, value in fields.items():
        setattr(changed, name, value)
    return changed


def _texts(node: ast.AST, replacement: ast.AST, parent: ast.AST) -> tuple[str, str]:
    """The code before and after. A bare number or name is shown with what surrounds it."""
    is_bare = isinstance(node, ast.Constant | ast.Name)
    if not is_bare or not isinstance(parent, ast.expr | ast.keyword | ast.Assign | ast.Return):
        return ast.unparse(node), ast.unparse(replacement)
    # Told that `replacement` is its copy of `node`, deepcopy makes the substitution.
    changed_parent = copy.deepcopy(parent, memo={id(node): replacement})
    return ast.unparse(parent), ast.unparse(changed_parent)


def _first_line(statement: ast.stmt) -> str:
    """A simple statement whole, or the header of a compound one, free of layout and comments."""
    return ast.unparse(statement).partition("\n")[0]


def _lines_of(statement: ast.stmt, node: ast.expr | ast.stmt) -> range:
    """The lines of a statement, less the block that it opens."""
    if block := getattr(statement, "body", None):
        last_line = max(block[0].lineno - 1, node.end_lineno or 0)
    else:
        last_line = statement.end_lineno or statement.lineno
    return range(statement.lineno, last_line + 1)


def _in_function(path: list[ast.AST]) -> bool:
    """Whether a path from the module down to a node enters the body of a function."""
    functions = [step for step in path if isinstance(step, ast.FunctionDef)]
    return bool(functions) and functions[0].args not in path


def _scope(path: list[ast.AST]) -> str:
    names = []
    for step in path:
        if isinstance(step, ast.FunctionDef | ast.ClassDef):
            names.append(step.name)
        elif isinstance(step, ast.Assign) and not _in_function(path):
            names.append(ast.unparse(step.targets[0]))
        elif isinstance(step, ast.AnnAssign) and not _in_function(path):
            names.append(ast.unparse(step.target))
    return ".".join(names)
