"""Expression trees: the only form in which a formula leaves the parser."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

TIME = "t"

# The functions that model text may call, with their numbers of arguments.
FUNCTIONS: Mapping[str, int] = {
    **dict.fromkeys(["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"], 1),
    **dict.fromkeys(["exp", "log", "log10", "sqrt", "erf", "erfc", "abs", "sign"], 1),
    **dict.fromkeys(["heav", "floor", "ceil", "not"], 1),
    **dict.fromkeys(["atan2", "min", "max", "mod", "pow"], 2),
    "if": 3,
}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

# Operations whose value jumps, and those whose slope does.
JUMPS = frozenset({"heav", "sign", "floor", "ceil", "mod", "if", "not", "&", "|", *COMPARISONS})
KINKS = frozenset({"abs", "min", "max"})


@dataclass(frozen=True, eq=False)
class Expr:
    """A node. Subtrees are shared, so `size` counts what writing the tree out would take.

    `op` is `num`, `name`, `call` (a user's function, `name`), `add`, `mul`, `neg`, `inv`, `&`,
    `|`, a comparison or one of `FUNCTIONS`. Sums and products take any number of arguments, in
    the order written: `a - b` is `add(a, neg(b))` and `a / b` is `mul(a, inv(b))`.
    """

    op: str
    args: tuple[Expr, ...] = ()
    name: str = ""
    value: float = 0.0
    size: int = field(init=False, repr=False)
    depth: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", 1 + sum(arg.size for arg in self.args))
        object.__setattr__(self, "depth", 1 + max((arg.depth for arg in self.args), default=0))

    def with_args(self, args: Iterable[Expr]) -> Expr:
        return Expr(self.op, tuple(args), self.name, self.value)


def number(value: float) -> Expr:
    return Expr("num", value=float(value))


def symbol(name: str) -> Expr:
    return Expr("name", name=name)


def negated(term: Expr) -> Expr:
    return Expr("neg", (term,))


def total(terms: Iterable[Expr]) -> Expr:
    args = tuple(terms)
    if len(args) > 1:
        return Expr("add", args)
    return args[0] if args else number(0)


def quotient(top: Expr, bottom: Expr) -> Expr:
    return Expr("mul", (top, Expr("inv", (bottom,))))


def walk(*roots: Expr) -> Iterator[Expr]:
    """Every distinct node under `roots`, each after its arguments."""
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend((arg, False) for arg in reversed(node.args))


def names_in(*roots: Expr) -> set[str]:
    return {node.name for node in walk(*roots) if node.op == "name"}


def substitute(root: Expr, replacements: Mapping[str, Expr]) -> Expr:
    done: dict[Expr, Expr] = {}
    for node in walk(root):
        if node.op == "name":
            done[node] = replacements.get(node.name, node)
        else:
            done[node] = node.with_args(done[arg] for arg in node.args) if node.args else node
    return done[root]
