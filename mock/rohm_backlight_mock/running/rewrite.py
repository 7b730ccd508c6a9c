"""Reads firmware as its platform does, and adds the calls by which it is watched."""

import ast
import codecs
import re
from pathlib import Path

TURN = "__loop_turn__"  # at the top of each loop
ASK = "__loop_test__"  # around the condition of a `while`
HANDLER = "__in_handler__"  # at the top of each `except`
CONVERT = "__convert__"  # in place of `int(x)`, `float(x)` and `Decimal(x)`
IDENTIFY = "__identify__"  # around each side of `x is y`, and in `type(x) == y`
DECORATE = "__decorate__"  # around each decorator
RAN = "__line_ran__"  # in each line that sets a PWM or a light
CLEAN_UP = "__clean_up__"  # around a `finally`, or an `except` that passes its error on
IS_OVER = "__is_over__"  # for a `__del__`, which may be called long after its run

_SETTINGS = {"brightness", "brightness_u16", "current_ma", "duty_cycle"}
_SETTERS = {
    *("duty", "duty_ns", "duty_u16", "fade_to", "start_fade", "ChangeDutyCycle"),
    *("change_duty_cycle", "hardware_PWM", "set_PWM_dutycycle", "tx_pwm"),
}


def read_source(path: Path) -> bytes:
    source = path.read_bytes()
    is_marked = source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if is_marked or b"\0" in source[:2]:
        raise ValueError(f"{path.name} is saved as UTF-16, which no board reads: save it as UTF-8")
    return source


def parse(path: Path, on_board: bool) -> ast.Module:
    """A board's compiler takes tabs mixed with spaces, and until lately a number such as 01."""
    source = read_source(path)
    while True:
        try:
            return ast.parse(source, str(path))
        except SyntaxError as error:
            lines = source.splitlines(keepends=True)
            if isinstance(error, TabError):
                lines = [re.sub(rb"^\s+", lambda gap: gap[0].expandtabs(), line) for line in lines]
            elif error.lineno and "leading zeros" in error.msg:
                at = error.lineno - 1
                lines[at] = re.sub(rb"""(?<![\w.:'"\\])0+(?=\d)""", b"", lines[at], count=1)
            if not on_board or b"".join(lines) == source:
                raise
            source = b"".join(lines)


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def _begin_with(block: list[ast.stmt], owner: ast.AST, call: ast.Call) -> None:
    block.insert(0, ast.copy_location(ast.Expr(call), owner))


def _catches_all(handler: ast.ExceptHandler) -> bool:
    kinds = handler.type.elts if isinstance(handler.type, ast.Tuple) else [handler.type]
    return any(not each or ast.unparse(each) in ("Exception", "BaseException") for each in kinds)


def _tries_one_thing(node: ast.Try) -> bool:
    """As code does that asks whether a module, a method or a file is there."""
    only_imports = all(isinstance(each, ast.Import | ast.ImportFrom) for each in node.body)
    loops = any(isinstance(each, ast.While | ast.For) for each in ast.walk(node.body[0]))
    return only_imports or (len(node.body) == 1 and not loops)


def _passes_error_on(handler: ast.ExceptHandler) -> bool:
    last = handler.body[-1]
    return isinstance(last, ast.Raise) and not ast.unparse(last).startswith("raise SystemExit")


def _as_clean_up(block: list[ast.stmt]) -> None:
    block[:] = [ast.copy_location(ast.With([ast.withitem(_call(CLEAN_UP))], block[:]), block[0])]


def _watch_errors(node: ast.Try) -> None:
    one_thing = ast.Constant(_tries_one_thing(node))
    for handler in node.handlers:
        if _passes_error_on(handler):
            _as_clean_up(handler.body)
        else:
            call = _call(HANDLER, ast.Constant(_catches_all(handler)), one_thing)
            _begin_with(handler.body, handler, call)
    match node.finalbody:
        case [*_, ast.Return() | ast.Break() | ast.Continue()]:  # which drops the error
            call = _call(HANDLER, ast.Constant(True), one_thing)
            _begin_with(node.finalbody, node.finalbody[0], call)
        case [_, *_]:
            _as_clean_up(node.finalbody)


def _share_constants(node: ast.ClassDef) -> None:
    """A board's compiler knows a `const` throughout its file, even one made in a class."""
    for statement in list(node.body):
        match statement:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
                (shared,) = ast.parse(f"globals().setdefault({name!r}, {name})").body
                node.body.append(shared)


def _setting(node: ast.AST) -> ast.Attribute | None:
    """The attribute through which a call or an assignment sets a duty or a light."""
    match node:
        case ast.Call(ast.Attribute(_, name) as attribute, [_, *_]) if name in _SETTERS:
            return attribute
        case ast.Attribute(_, name, ast.Store()) if name in _SETTINGS:
            return node
    return None


def watch_settings(tree: ast.Module, name: str) -> list[str]:
    """Have each line that sets one say when it runs. Return those lines."""
    found = filter(None, map(_setting, ast.walk(tree)))
    lines = {}
    for attribute in sorted(found, key=lambda each: each.lineno):
        line = lines[attribute.lineno] = f"{name}:{attribute.lineno}"
        attribute.value = _call(RAN, ast.Constant(line), attribute.value)
    return list(lines.values())


def rewrite(tree: ast.Module, on_board: bool) -> ast.Module:
    for node in ast.walk(tree):
        if isinstance(node, ast.While | ast.For):
            _begin_with(node.body, node, _call(TURN))
        if isinstance(node, ast.While) and not isinstance(node.test, ast.Constant | ast.Compare):
            node.test = ast.copy_location(_call(ASK, node.test), node.test)
        match node:
            case ast.Call(_, [ast.Starred()]) | ast.Compare(ast.Call(_, [ast.Starred()])):
                pass
            case ast.Call(
                (ast.Name("int" | "float" | "Decimal") | ast.Attribute(_, "Decimal")) as kind,
                [value],
                [],
            ):
                node.func, node.args = ast.Name(CONVERT, ast.Load()), [kind, value]
            case ast.Call(ast.Attribute(_, "from_bytes" | "to_bytes"), [_, _, _]) if on_board:
                del node.args[2]  # which MicroPython ignores
            case ast.Compare(ast.Call(ast.Name("type"), [value]) as call):
                call.args = [_call(IDENTIFY, value)]
            case ast.Compare(left, [ast.Is() | ast.IsNot()], [right]):
                node.left = _call(IDENTIFY, left)
                if not isinstance(right, ast.Constant):
                    node.comparators = [_call(IDENTIFY, right)]
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            node.decorator_list = [_call(DECORATE, each) for each in node.decorator_list]
        if isinstance(node, ast.Try):
            _watch_errors(node)
        if isinstance(node, ast.FunctionDef) and node.name == "__del__":
            node.body.insert(0, ast.copy_location(ast.If(_call(IS_OVER), [ast.Return()], []), node))
        if isinstance(node, ast.ClassDef) and on_board:
            _share_constants(node)
    return ast.fix_missing_locations(tree)
