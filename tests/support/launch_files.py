"""Reads the arguments of a launch file from its source, since CI has no `launch` to ask."""

import ast
import re


def declared_arguments(file):
    """Return the names that begin a call or a tuple which goes on to a description."""
    names = set()
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Call) and "Argument" in getattr(node.func, "id", ""):
            first, is_described = node.args[0], True
        elif isinstance(node, ast.Tuple) and len(node.elts) > 1:
            first, last = node.elts[0], ast.unparse(node.elts[-1])
            is_described = re.match(r"""f?['"].* """, last)
        else:
            continue
        if is_described and isinstance(first, ast.Constant):
            names.add(first.value)
    return names
