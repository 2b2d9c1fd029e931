"""Rules of style that the linters do not know."""

import ast

from tests.support import ROOT


def places_where(is_faulty):
    """Each node of the package's source that has the fault, as `file:line`."""
    places = []
    for path in sorted((ROOT / "wrsn_sim").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if is_faulty(node):
                places.append(f"{path.relative_to(ROOT)}:{node.lineno}")
    return places


def is_class_without_docstring(node):
    return isinstance(node, ast.ClassDef) and not ast.get_docstring(node)


def is_several_assignments(node):
    """Whether it is `a, b = x, y`. The swap `a, b = b, a` is one step."""
    if not isinstance(node, ast.Assign):
        return False
    left = node.targets[0]
    right = node.value
    if not isinstance(left, ast.Tuple) or not isinstance(right, ast.Tuple):
        return False
    return sorted(map(ast.unparse, left.elts)) != sorted(map(ast.unparse, right.elts))


def test_every_class_has_a_docstring():
    assert places_where(is_class_without_docstring) == []


def test_each_assignment_has_a_line_of_its_own():
    assert places_where(is_several_assignments) == []
