"""Which of R's objects are data, and which are fitted models, functions and the like.

A fitted model holds matrices and copies of the response, which must not be taken for the user's
own. Packages invent new classes without end, so a list or S4 object that has a class counts as
data only if there is a sign that it is. Anything else can still be reached by its full address.
"""

import re
from dataclasses import replace

from btsinflrm.reading.formats.r_parser import MAX_OBJECTS, RType
from btsinflrm.reading.tree import DATA_FRAME, LIST_ARRAY, Node, is_grid_name

DESIGN_MATRIX = "model.matrix"  # a mark, since R gives it no class
_PLAIN_LISTS = {DATA_FRAME, LIST_ARRAY, "AsIs"}
# Of the packages fda.usc, rainbow, hyperSpec and funData.
_CLASSES_OF_CURVES = {"fdata", "ldata", "mfdata", "fds", "fts", "sfts", "hyperSpec", "funData"}
# Results that do not give themselves away by keeping their call.
_CLASSES_OF_RESULTS = {
    *("lm", "prcomp", "princomp", "kmeans", "hclust", "qr", "eigen", "htest", "pca", "pls"),
    *("loadings", "scores", "dist", "poly", "basis", DESIGN_MATRIX),  # these are arrays
}
_ELEMENTS_OF_SVD = ["d", "u", "v"]  # svd returns a list without a class
# Those that start with .__ define S4 classes and methods.
_OWN_OBJECT_NAME = re.compile(r"\.(Random\.seed|Last\.value|Traceback|requireCachedGenerics|__.*)")
_CODE = "code"  # the mark of a call or formula that was not read

_DESCRIPTIONS = {
    RType.FUNCTION: "a function",
    RType.BUILTIN_FUNCTION: "a function",
    RType.SPECIAL_FUNCTION: "a function",
    RType.ENVIRONMENT: "an environment or R6 object",
    RType.CALL: "a formula or call",
    RType.EXPRESSION: "an expression",
    RType.RAW: "a vector of raw bytes",
}


def unread_object(r_type: RType) -> Node:
    """The node for an object whose values were not read."""
    if r_type == RType.NULL:
        return Node.unread()
    if r_type == RType.COMPLEX:
        return Node.unread("holds complex numbers; save Re(x) or Mod(x) in its place")
    if r_type == RType.LIST:
        return Node.unread(f"is a list that is too deep, or beyond {MAX_OBJECTS:,} objects")
    description = _DESCRIPTIONS.get(r_type, "one of R's internal objects")
    classes = (_CODE,) if r_type == RType.CALL else ()
    return Node(None, classes=classes, remark=f"is {description}, not data", is_data=False)


def judged(node: Node) -> Node:
    """The object, marked if it is not data."""
    if node.data is None or node.is_frame:
        return node
    if _is_result(node):
        kind = f"class {node.classes[0]}" if node.classes else "svd"
        return replace(node, is_data=False, remark=f"is a model or result ({kind}), not data")
    if node.is_array or _PLAIN_LISTS.issuperset(set(node.classes) - {"list"}):
        return node
    if not _CLASSES_OF_CURVES.isdisjoint(node.classes) or _pairs_matrix_with_grid(node):
        return node
    remark = f"is of class {node.classes[0]}, so its parts are read only by their full address"
    return replace(node, is_data=False, remark=remark)


def as_only_object(node: Node) -> Node:
    """An object that is alone in its file. Whatever its class, it is data unless it is a result."""
    if node.is_data or node.data is None or _is_result(node):
        return node
    return replace(node, is_data=True, remark="")


def as_workspace(variables: dict[str, Node]) -> dict[str, Node]:
    """The objects of a workspace, with R's own hidden ones marked as not data."""
    variables = dict(variables)
    for name in filter(_OWN_OBJECT_NAME.fullmatch, variables):
        variables[name] = replace(variables[name], is_data=False, remark="is R's own, not data")

    names_with_values = [
        name for name, node in variables.items() if node.data is not None and name[:1] != "."
    ]
    if len(names_with_values) == 1:
        name = names_with_values[0]
        variables[name] = as_only_object(variables[name])
    return variables


def _is_result(node: Node) -> bool:
    """Whether it is a fitted model or the like. Most of those keep the call that made them."""
    if not _CLASSES_OF_RESULTS.isdisjoint(node.classes):
        return True
    elements = dict(node.items())
    if not node.classes:
        return list(elements) == _ELEMENTS_OF_SVD
    return any(_CODE in elements[name].classes for name in elements.keys() & {"call", "terms"})


def _pairs_matrix_with_grid(node: Node) -> bool:
    """Whether it has a matrix, and a vector of points for it, as the classes of spectra have."""
    axis_lengths = set()
    grid_lengths = set()
    for name, element in node.items():
        if element.is_matrix:
            axis_lengths.update(element.data.shape)
        elif element.is_numeric and is_grid_name(name):
            grid_lengths.add(element.data.size)
        elif any(column.has_known_layout for _, column in element.items()):
            return True
    return not axis_lengths.isdisjoint(grid_lengths)
