"""Adds to the firmware's syntax tree the calls by which it is watched."""

import ast

TURN = "__loop_turn__"  # at the top of each loop
ASK = "__loop_test__"  # around the condition of a `while`
CAUGHT = "__caught__"  # at the top of each handler that catches everything


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def _begin_with(block: ast.While | ast.For | ast.ExceptHandler, call: ast.Call) -> None:
    block.body.insert(0, ast.copy_location(ast.Expr(call), block))


def _catches_everything(handler: ast.ExceptHandler) -> bool:
    broad = handler.type is None or ast.unparse(handler.type) in ("Exception", "BaseException")
    return broad and not isinstance(handler.body[-1], ast.Raise)


def _share_constants(node: ast.ClassDef) -> None:
    """A board's compiler knows a `const` throughout its file, even one made in a class."""
    for statement in list(node.body):
        match statement:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
                (shared,) = ast.parse(f"globals().setdefault({name!r}, {name})").body
                node.body.append(shared)


def rewrite(tree: ast.Module, on_board: bool) -> ast.Module:
    for node in ast.walk(tree):
        if isinstance(node, ast.While | ast.For):
            _begin_with(node, _call(TURN))
        if isinstance(node, ast.While) and not isinstance(node.test, ast.Constant | ast.Compare):
            node.test = ast.copy_location(_call(ASK, node.test), node.test)
        if isinstance(node, ast.Try):
            for handler in filter(_catches_everything, node.handlers):
                _begin_with(handler, _call(CAUGHT, ast.Constant(len(node.body) == 1)))
        if isinstance(node, ast.ClassDef) and on_board:
            _share_constants(node)
    return ast.fix_missing_locations(tree)
