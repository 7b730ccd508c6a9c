"""Makes the mutants of a file.

Cosmic Ray's operators change numbers, comparisons, arithmetic and logic. Order is added
here: a statement is dropped, or two that move wires change places.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise, takewhile
from pathlib import Path

from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

# One replacement for each operator, where Cosmic Ray would try every other.
_CHOSEN = re.compile(
    r"core/(NumberReplacer|AddNot|ReplaceTrueWithFalse|ReplaceFalseWithTrue|ReplaceAndWithOr"
    r"|ReplaceOrWithAnd|ReplaceBreakWithContinue|ReplaceUnaryOperator_Delete_\w+"
    r"|ReplaceComparisonOperator_(Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is)"
    r"|ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Add|Div_Mul|FloorDiv_Mul|LShift_RShift"
    r"|RShift_LShift|BitAnd_BitOr|BitOr_BitAnd))$"
)
_OPERATORS = [get_operator(name)() for name in filter(_CHOSEN.match, operator_names())]
_WIRE_CALLS = re.compile(
    r"_?(high|low|on|drive|darken|wait|switch_off|select_strings|write|write_ledpwrcnt|wake|sleep"
    r"|sleep_us|power_up|power_down|prepare|apply|switch_to_output)$"
)


@dataclass(frozen=True)
class Mutant:
    file: str
    line: int
    source: str
    change: str  # as tools/survivors.txt lists it


def mutants_of(file: str) -> list[Mutant]:
    source = Path(file).read_text()
    lines = source.splitlines()
    found, seen = [], {"", _meaning(source)}
    for mutated in (*_by_operator(source), *_by_order(source)):
        pairs = enumerate(zip(lines, mutated.splitlines(), strict=False), 1)
        line, was, now = next((line, was, now) for line, (was, now) in pairs if was != now)
        if "TYPE_CHECKING" not in was and (meaning := _meaning(mutated)) not in seen:
            seen.add(meaning)
            was, now = (text.partition("  #")[0].strip() for text in (was, now))
            found.append(Mutant(file, line, mutated, f"{Path(file).name}: {was}  =>  {now}"))
    return found


def _by_operator(source: str) -> Iterator[str]:
    # Cosmic Ray parses its input anew for each mutant, so it gets one function at a time.
    starts = [match.start() for match in re.finditer(r"^(    )?(async )?def ", source, re.M)]
    for start, end in pairwise([0, *starts, len(source)]):
        for operator in _OPERATORS:
            tries = (mutate_code(source[start:end], operator, number) for number in count())
            for mutated in takewhile(bool, tries):
                yield source[:start] + mutated + source[end:]


def _by_order(source: str) -> Iterator[str]:
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.stmt) and _has_an_effect(node):
            dropped = " " * node.col_offset + "pass\n"
            yield "".join([*lines[: node.lineno - 1], dropped, *lines[node.end_lineno :]])
        for block in (getattr(node, name, None) for name in ("body", "orelse")):
            for one, other in pairwise(block if isinstance(block, list) else []):
                if _moves_a_wire(one) and _moves_a_wire(other):
                    first, second, end = one.lineno - 1, other.lineno - 1, other.end_lineno
                    swapped = lines[second:end] + lines[first:second]
                    yield "".join(lines[:first] + swapped + lines[end:])


def _has_an_effect(node: ast.stmt) -> bool:
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Call)
    if isinstance(node, ast.Assign):
        return not isinstance(node.targets[0], ast.Name)
    return isinstance(node, ast.Raise)


def _moves_a_wire(node: ast.stmt) -> bool:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return False
    called = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
    return any(_WIRE_CALLS.match(getattr(function, "attr", "")) for function in called)


def _meaning(source: str) -> str:
    """The code less its annotations, in which a change is no mutation."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # Cosmic Ray takes the `*` of a signature for a product
        return ""
    for node in ast.walk(tree):
        for name in ("annotation", "returns"):
            if hasattr(node, name):
                setattr(node, name, None)
    return ast.dump(tree)
