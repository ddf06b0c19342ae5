"""Print a Python expression in Coq. The variable x becomes x', and the call f(a, b) becomes f@[a; b].

No types are inferred: as in Python, a value carries its own, and Prelude.v looks at it.
"""

import ast
import inspect
import math
import re
import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from types import BuiltinFunctionType, ModuleType
from typing import Any, NoReturn

from mnl_ref import Constraint
from mnl_ref.constraints import as_constraint
from proofs_checks.formal.coq import listed
from proofs_checks.formal.source import live
from proofs_checks.formal.source.sharing import changes_self

PRELUDE = re.findall(r"Definition (\w+)", Path(__file__).with_name("Prelude.v").read_text(encoding="utf-8"))
Scope = tuple[str, ...]  # the variables that have a value, in the order in which they got it


def literal(value: object) -> str | None:
    """A value that cannot change, as Prelude.v writes it. None for any other value."""
    match value:
        case None:
            return "Nothing"
        case bool():
            return f"(Bool {str(value).lower()})"
        case int():
            return f"(Int ({value}))"
        case float(math.inf):
            return "Infinity"
        case float() | Fraction():
            return "(ratio ({}) {})".format(*value.as_integer_ratio())
        case str():
            return '(Text "{}")'.format(value.replace('"', '""'))
        case type() | BuiltinFunctionType():
            return f'(Named "{value.__module__}.{value.__qualname__}")'
    return None


def coq_name(need: Any) -> str:
    """The name in Coq of a function, or of the lookup of the method or property that has this name."""
    return f"dot_{need}" if isinstance(need, str) else f"py_{need.__qualname__.replace('.', '_')}"


class Expressions:
    """The expressions of one `def`, which is `function` or a closure in it. None of them changes anything.

    The functions that they call, and the names of the methods, are added to `needs`.
    """

    def __init__(self, function: Any, node: ast.FunctionDef, needs: list[Any]) -> None:
        self.function = function
        self.node = node
        self.needs = needs
        self.parameters = [arg.arg for arg in ast.walk(node.args) if isinstance(arg, ast.arg)]
        self.locals = {*self.parameters, *live.names(ast.Store, node)}
        self.closures = {inner.name for inner in node.body if isinstance(inner, ast.FunctionDef)}
        # The classes that `self` can have.
        self.classes = [c for c in live.CLASSES if any(function in vars(base).values() for base in c.__mro__)]

    def refuse(self, node: Any, why: str = "is outside the part of Python that we translate") -> NoReturn:
        code = ast.unparse(node).splitlines()[0]
        raise live.UntranslatableError(f"{live.place(self.function, node.lineno)}: `{code}` {why}")

    def need(self, need: Any) -> str:
        self.needs.append(need)
        return coq_name(need)

    def resolve(self, node: ast.expr) -> Any:
        """What the expression stands for, if that is known before the function runs, as a global is. Otherwise None."""
        code = self.function.__code__
        match node:
            case ast.Name(name) if name not in {*self.locals, *code.co_varnames, *code.co_cellvars}:
                return self.function.__globals__.get(name, self.function.__builtins__.get(name))
            case ast.Attribute(owner, name) if isinstance(found := self.resolve(owner), ModuleType | type):
                return getattr(found, name)
            case ast.Attribute(ast.Call(callee, [ast.Name("self")]), name) if self.resolve(callee) is type:
                [found] = {getattr(cls, name) for cls in self.classes}  # all must agree
                return found
            case ast.Attribute(ast.Call(ast.Name("super") as callee, []), name) if (
                self.resolve(callee) is super
            ):
                defining = self.function.__closure__[0].cell_contents
                [found] = {getattr(super(defining, cls), name) for cls in self.classes}
                return found
        return None

    def value(self, node: ast.expr, scope: Scope) -> str:
        match node:
            case ast.Constant(constant):
                return self.constant(constant, node)
            case ast.Name(name) if name in scope:
                return f"{name}'"
            case _ if (found := self.resolve(node)) is not None:
                return self.constant(found, node)
            case ast.Attribute(owner, name) if live.is_property(name) and not changes_self(name):
                return f"{self.need(name)}@{self.values([owner], scope)}"
            case ast.Attribute(owner, name) if not live.members(name):
                return f'(get "{name}")@{self.values([owner], scope)}'
            case ast.BinOp(a, operator, b) | ast.Compare(a, [operator], [b]):
                return self.primitive(f"op_{type(operator).__name__}", node, [a, b], scope)
            case ast.UnaryOp(operator, a):
                return self.primitive(f"op_{type(operator).__name__}", node, [a], scope)
            case ast.BoolOp(operator, [a, b]):
                return f"({type(operator).__name__} {self.value(a, scope)} {self.value(b, scope)})"
            case ast.IfExp(test, a, b):
                return f"(If {self.value(test, scope)} {self.value(a, scope)} {self.value(b, scope)})"
            case ast.Tuple(parts) | ast.List(parts):
                return f"(Seq_of {type(node).__name__})@{self.values(parts, scope)}"
            case ast.Dict([]):
                return "(Dict [])"
            case ast.DictComp(key, entry, loops):
                return f"dict_of@[{self.each(loops, ast.List([ast.Tuple([key, entry])]), scope)}]"
            case ast.Subscript(ast.Call(ast.Attribute(mask, "nonzero"), [], []), ast.Constant(int(0))):
                return self.primitive("numpy_flatnonzero", node, [mask], scope)
            case ast.Subscript(owner, ast.Slice(None, ast.expr() as stop, None)):
                return self.primitive("prefix", node, [owner, stop], scope)
            case ast.Subscript(owner, index):
                return self.primitive("item", node, [owner, index], scope)
            case ast.Call(ast.Attribute(_, name)) if changes_self(name):
                self.refuse(node, "changes its object, so it must be a statement or a whole right-hand side")
            case ast.Call():
                return self.call(node, scope)
        self.refuse(node)

    def values(self, nodes: Sequence[ast.expr], scope: Scope) -> str:
        return listed(self.value(node, scope) for node in nodes)

    def constant(self, value: object, node: ast.expr) -> str:
        if inspect.isfunction(value):
            return f'(Named "{self.need(value)}")'
        return literal(value) or self.refuse(node)

    def assign(self, target: ast.expr, value: str) -> str:
        """The line that gives a value to a variable, or to a tuple of them."""
        match target:
            case ast.Name(name):
                return f"{name}' <- {value};;\n"
            case ast.Tuple(parts) if all(isinstance(part, ast.Name) for part in parts):
                return "'" + listed(live.names(ast.Store, target), "{}'") + f" <- {value};;\n"
        self.refuse(target)

    def each(self, loops: list[ast.comprehension], items: ast.expr, scope: Scope) -> str:
        """The lists that `items` gives in the turns of a comprehension's loops, joined together."""
        if not loops:
            return self.value(items, scope)
        loop, *inner = loops
        if loop.ifs or set(live.names(ast.Store, loop)) & set(scope):
            self.refuse(loop.target)
        body = self.each(inner, items, (*scope, *live.names(ast.Store, loop)))
        return f"Each {self.value(loop.iter, scope)} (fun turn => {self.assign(loop.target, 'turn')}{body})"

    def primitive(self, name: str, node: ast.expr, arguments: list[ast.expr], scope: Scope) -> str:
        """A call of the prelude. The names of any keywords become part of its name."""
        keywords = getattr(node, "keywords", [])
        name = "_".join([name, *(str(keyword.arg) for keyword in keywords)])
        if name not in PRELUDE:
            self.refuse(node, f"needs `{name}`, which Prelude.v does not define")
        return f"{name}!{self.values([*arguments, *(keyword.value for keyword in keywords)], scope)}"

    def call(self, node: ast.Call, scope: Scope) -> str:
        """Any call. One that changes its object gives the pair of its result and the new object."""
        callee = self.resolve(node.func)
        match node.func:
            case ast.Name(name) if name in scope and not node.keywords:
                if name in self.closures:
                    return f"{name}'@{self.values(node.args, scope)}"
                return self.primitive("call_value", node, [node.func, *node.args], scope)
            case ast.Attribute(ast.Call(ast.Name("super"))) if callee:
                return f"{self.need(callee)}@" + self.arguments(callee, node, scope, "self'")
            case _ if callee:
                return self.call_of(callee, node, scope)
            case ast.Attribute(owner, name) if not live.members(name):
                return self.primitive(f"method_{name}", node, [owner, *node.args], scope)
            case ast.Attribute(owner, name) if not (node.keywords or live.is_property(name)):
                return f"{self.need(name)}@{self.values([owner, *node.args], scope)}"
        self.refuse(node)

    def call_of(self, callee: Any, node: ast.Call, scope: Scope) -> str:
        """A call of a function or a class that is known before the function runs."""
        module = getattr(callee, "__module__", "numpy")
        name = callee.__name__
        if getattr(sys.modules[module], name, None) is not callee:
            self.refuse(node, "calls something that its module does not know by that name")
        if callee is as_constraint and not node.keywords:
            check_products = self.need("check_products")
            return f"(constraints_as_constraint {check_products})!{self.values(node.args, scope)}"
        if live.is_check(callee) or not module.startswith("mnl_ref"):
            return self.primitive(f"{module.split('.')[-1]}_{name}", node, node.args, scope)
        if isinstance(callee, type):
            return self.new_object(callee, node, scope)
        return f"{self.need(callee)}@{self.arguments(callee, node, scope)}"

    def new_object(self, cls: Any, node: ast.Call, scope: Scope) -> str:
        """A NamedTuple or a constraint is a record of its arguments. Any other class has an `__init__` to translate."""
        is_named_tuple = cls.__bases__ == (tuple,) and hasattr(cls, "_fields")
        if not (is_named_tuple or (cls in live.CLASSES and live.is_plain(cls))):
            self.refuse(node, "makes an object of a class that we do not translate")
        if not (is_named_tuple or issubclass(cls, Constraint)):
            arguments = self.arguments(cls.__init__, node, scope, f'blank "{cls.__name__}"')
            return f"self_of@[{self.need(cls.__init__)}@{arguments}]"
        fields = listed(inspect.signature(cls).parameters, '"{}"')
        record = f'(record "{cls.__name__}" {fields})@{self.arguments(cls, node, scope)}'
        if is_named_tuple or not hasattr(cls, "__post_init__"):
            return record
        return f"self_of@[{self.need(cls.__post_init__)}@[{record}]]"

    def arguments(self, callee: Any, node: ast.Call, scope: Scope, *first: str) -> str:
        """A value for each parameter in turn. Python's own rules match them up, and give the defaults."""
        signature = inspect.signature(callee)
        keywords = {str(keyword.arg): self.value(keyword.value, scope) for keyword in node.keywords}
        given = signature.bind(*first, *(self.value(arg, scope) for arg in node.args), **keywords).arguments
        return listed(
            given.get(key) or self.constant(p.default, node) for key, p in signature.parameters.items()
        )
