"""SAS's WHERE language, with `case`: parsed into a tree, and never run as code."""

from pkreport.expr.constants import literal
from pkreport.expr.expression import Expression, parse
from pkreport.expr.tree import ExpressionError

__all__ = ["Expression", "ExpressionError", "literal", "parse"]
