"""The public names of a checkout's Python, and the arguments that each takes."""

import ast
import dataclasses
import inspect

PACKAGES = ("models", "solvers", "analysis", "web")


def public_names(checkout):
    """Each module's own names that have no leading underscore."""
    paths = [path for package in PACKAGES for path in sorted((checkout / package).rglob("*.py"))]
    for path in (checkout / "app.py", checkout / "launcher.py", *paths):
        names = []
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                names.append(node.name)
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                names += [part.id for part in ast.walk(target) if isinstance(part, ast.Name)]
        parts = path.relative_to(checkout).with_suffix("").parts
        module = ".".join(parts).removesuffix(".__init__")
        yield module, [name for name in names if not name.startswith("_")]


def arguments(function):
    """In order, with `=` after those that may be left out."""
    given = inspect.signature(function).parameters.values()
    optional = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return [
        one.name + "=" * (one.default is not one.empty or one.kind in optional) for one in given
    ]


def calls(value):
    """The arguments of a function, under "", or those of a class and of its public members."""
    if not inspect.isclass(value):
        return {"": arguments(value)} if inspect.isfunction(inspect.unwrap(value)) else {}
    if hasattr(value, "model_fields"):
        return {name: [] for name in value.model_fields}
    found = {"": arguments(value)} if inspect.isfunction(value.__init__) else {}
    if dataclasses.is_dataclass(value):
        found |= {field.name: [] for field in dataclasses.fields(value)}
    own = [one for one in reversed(value.__mro__) if one.__module__ == value.__module__]
    for name, member in (item for one in own for item in vars(one).items()):
        if not name.startswith("_"):
            found[name] = arguments(member) if inspect.isfunction(member) else []
    return found
