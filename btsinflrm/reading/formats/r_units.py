"""The units that R's objects declare, in an attribute or in the labels for their axes."""

from btsinflrm.inputs.units import Units
from btsinflrm.reading.formats.r_parser import RObject, RType
from btsinflrm.reading.tree import Node, as_labels

_DEFAULT_LABELS = {"", "t", "X(t)", ".wavelength", "spc"}  # of fda.usc and hyperSpec
_LONGEST_LABEL = 200


def units_of_axes(point_label: Node | None, value_label: Node | None) -> Units:
    """The units as the labels of a plot's axes spell them, such as "Wavelength (nm)"."""
    return Units(points=_declared_label(point_label), values=_declared_label(value_label))


def declared_unit(attribute: Node | None) -> str | None:
    """The attribute ``units``: a string, or the fraction that the package units makes."""
    if attribute is None:
        return None
    numerator, denominator = attribute.get("numerator"), attribute.get("denominator")
    if numerator is None or denominator is None:
        return _declared_label(attribute)
    above = "*".join(as_labels(numerator.data))
    if denominator.data.size:
        return "/".join([above or "1", *as_labels(denominator.data)])
    return above or None


def label_text(label: RObject) -> str:
    """A label as text, even if it is an expression for R's plots, such as ``tilde(nu)/cm^-1``."""
    if label.value is None:
        return ""
    if label.type == RType.SYMBOL:
        return label.value
    if label.type == RType.CHARACTER:
        return " ".join(text or "" for text in label.value[:1])
    if label.type in (RType.DOUBLE, RType.INTEGER):
        return " ".join(as_labels(label.value[:1]))
    if label.type == RType.EXPRESSION:
        return " ".join(label_text(part) for part in label.value[:1])
    if label.type != RType.CALL:
        return ""

    function, *arguments = (label_text(part)[:_LONGEST_LABEL] for _, part in label.value)
    if function in ("paste", "*", "~", "{"):  # in a plot, these only set text side by side
        return " ".join(argument.strip() for argument in arguments)
    if function == "(" or function.isidentifier():
        return f"{function.removesuffix('(')}({', '.join(arguments)})"
    if len(arguments) == 1:
        return function + arguments[0]
    return function.join(arguments)


def _declared_label(label: Node | None) -> str | None:
    if label is None or not label.is_array or label.is_numeric or label.data.size != 1:
        return None
    text = str(label.data.flat[0]).strip()[:_LONGEST_LABEL]
    return None if text in _DEFAULT_LABELS else text
