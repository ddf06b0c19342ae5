"""Change one token of a source file, everywhere or only while the name ON is true."""

import ast
import copy
import re

OPERATORS = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add, ast.Div],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.And: [ast.Or],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.Eq: [ast.NotEq, ast.LtE],
    ast.NotIn: [ast.In],
    ast.USub: [ast.UAdd],
}
NAMES = {
    "max": ["min"],
    "all": ["any"],
    "any": ["all"],
    "sqrt": ["cbrt", "fabs"],
    "log": ["log2", "log1p"],
    "log1p": ["log"],
    "argmax": ["argmin"],
    "maximum": ["minimum"],
    "zeros": ["ones"],
    "v": ["r"],
    "r": ["v"],
    "offer": ["rival"],
    "sold": ["shown"],
    "means": ["basket"],
}


def _edits(node):
    """Each way to change this node alone, as (field, new value)."""
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp | ast.UnaryOp):
        yield from (("op", other()) for other in OPERATORS.get(type(node.op), ()))
    if isinstance(node, ast.Compare):
        yield from (("ops", [other()]) for other in OPERATORS.get(type(node.ops[0]), ()))
    if isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield "value", not node.value
    elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        values = {node.value + 1, node.value - 1, node.value * 2, node.value * 1.01, node.value + 1e-3}
        yield from (("value", value) for value in sorted(values - {node.value}))
    for kind, field in ((ast.Name, "id"), (ast.Attribute, "attr")):
        if isinstance(node, kind) and isinstance(node.ctx, ast.Load):
            yield from ((field, other) for other in NAMES.get(getattr(node, field), ()))


def mutate(source, wanted, rnd, gated):
    """The module's code with one change in a definition whose name is `wanted`; that change in words; its stages."""
    tree = ast.parse(source)
    definitions = [node for node in tree.body if getattr(node, "name", None) in wanted]
    site = rnd.choice([node for top in definitions for node in ast.walk(top) if any(_edits(node))])
    changed = copy.deepcopy(site)
    setattr(changed, *rnd.choice(list(_edits(site))))
    words = f"line {site.lineno}: {ast.unparse(site)[:70]} -> {ast.unparse(changed)[:70]}"
    stages = re.findall(r"# stage: (.+)", "\n".join(source.splitlines()[: site.lineno]))[-1]

    class Swap(ast.NodeTransformer):
        def visit(self, node):
            if node is not site:
                return self.generic_visit(node)
            if not gated:
                return changed
            on = ast.Name("ON", ast.Load())
            return (
                ast.If(on, [changed], [site]) if isinstance(site, ast.stmt) else ast.IfExp(on, changed, site)
            )

    return (
        compile(ast.fix_missing_locations(Swap().visit(tree)), "<mutant>", "exec"),
        words,
        stages.split(" or "),
    )
