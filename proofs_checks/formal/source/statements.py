"""Print the statements of a Python function in Coq, and hold them to the rules in `sharing`."""

import ast
from textwrap import indent
from typing import Any

import numpy as np

from mnl_ref import Constraint
from proofs_checks.formal.coq import listed
from proofs_checks.formal.source.expressions import Expressions, Scope
from proofs_checks.formal.source.live import is_check, is_property, members, names
from proofs_checks.formal.source.sharing import changed, changes_self, overlap, shared


def _nested(text: str) -> str:
    return f"(\n{indent(text, '  ')})"


class Statements(Expressions):
    """One `def`. A method that changes `self` gives the pair of its result and the new `self`."""

    def __init__(self, function: Any, node: ast.FunctionDef, needs: list[Any]) -> None:
        super().__init__(function, node, needs)
        self.changed = changed(node)
        self.is_mutator = self.parameters[:1] == ["self"] and changes_self(node.name)
        self.is_generator = any(isinstance(inner, ast.Yield) for inner in ast.walk(node))
        # A read in a loop or a closure is listed again, because it may happen many times.
        repeating = ast.For | ast.While | ast.DictComp | ast.FunctionDef
        self.reads = names(ast.Load, *(inner for inner in ast.walk(node) if isinstance(inner, repeating)))

    def text(self, outer: Scope = ()) -> str:
        """The whole function. A closure can also read the variables of `outer`."""
        node = self.node
        if node.args.vararg or node.args.kwarg or (node.args.kwonlyargs and node.name != "__init__"):
            self.refuse(node)
        if "self" in names(ast.Store, node):
            self.refuse(node, "replaces self")
        if self.is_generator and (self.is_mutator or is_property(node.name)):
            self.refuse(node, "yields, and also changes its object or is a property")
        callers = {*self.parameters, *outer}
        if self.is_mutator and not any(issubclass(cls, Constraint) for cls in self.classes):
            callers.remove("self")
        if overlap(self.changed, callers):
            self.refuse(node, "changes what its caller holds")
        scope = (*(name for name in outer if name not in self.locals), *self.parameters)
        if self.is_generator:
            body = "yield' <~ Seq Iterator [];;\n" + self.block(node.body, (*scope, "yield"), "yield'")
        else:
            body = self.block(node.body, scope, self.result("Nothing"))
        return "def " + listed(self.parameters, "{}'") + f" =>\n{indent(body, '  ')}"

    def result(self, value: str) -> str:
        return f"(Seq_of Tuple)@[{value}; self']" if self.is_mutator else value

    def block(self, body: list[ast.stmt], scope: Scope, end: str) -> str:
        """The statements, and then `end`. What follows an `if` is repeated in both of its branches."""
        if not body:
            return end
        first, *rest = body
        match first:
            case ast.Raise():
                return "Error"
            case ast.Return(value) if not self.is_generator:
                value = value or ast.Constant(None)
                is_getter = is_property(self.node.name)
                return self.result(self.new(value, scope) if is_getter else self.value(value, scope))
            case ast.With([ast.withitem(ast.Call(manager, [], options), None)], inner):
                is_quiet = all(ast.literal_eval(option.value) == "ignore" for option in options)
                if self.resolve(manager) is not np.errstate or not is_quiet:
                    self.refuse(first)
                return self.block(inner + rest, scope, end)
            case ast.If(test, yes, no):
                branches = [_nested(self.block(branch + rest, scope, end)) for branch in (yes, no)]
                return f"If {self.value(test, scope)} {' '.join(branches)}"
            case ast.While(orelse=[]) | ast.For(orelse=[]):
                return self.loop(first, scope, self.block(rest, scope, end))
            case ast.FunctionDef() if first in self.node.body:
                text = self.closure(first, rest, scope)
                return (
                    f"define ({text}) (fun {first.name}' =>\n{self.block(rest, (*scope, first.name), end)})"
                )
        assigned = names(ast.Store, *getattr(first, "targets", []), getattr(first, "target", ast.Pass()))
        return self.lines(first, scope) + self.block(rest, tuple(dict.fromkeys((*scope, *assigned))), end)

    def closure(self, node: ast.FunctionDef, rest: list[ast.stmt], scope: Scope) -> str:
        """An inner function. Python reads the outer variables when it is called, and Coq when it is defined."""
        closure = Statements(self.function, node, self.needs)
        if node.decorator_list or node.args.defaults or node.name in self.locals:
            self.refuse(node)
        captured = {*names(ast.Load, node)} - closure.locals
        if overlap(captured, {*names(ast.Store, *rest), *self.changed}):
            self.refuse(node, "reads a variable that changes")
        return closure.text(scope)

    def lines(self, statement: ast.stmt, scope: Scope) -> str:
        """A statement after which the function goes on."""
        match statement:
            case ast.Expr(ast.Constant()) | ast.Pass():
                return ""
            case ast.Expr(ast.Yield(ast.expr() as value)):
                return f"yield' <~ yielding![yield'; {self.new(value, scope)}];;\n"
            case ast.Expr(ast.Call(callee) as call) if self.resolve(callee) is object.__setattr__:
                return self.checked_field(call, scope)
            case ast.Expr(value):
                return "{}_ <- {};;\n".format(*self.effect(value, scope))
            case ast.AugAssign(ast.Subscript() as target, operator, value):
                new = self.primitive(f"op_{type(operator).__name__}", target, [target, value], scope)
                return self.store(target, new, scope)
            case ast.AugAssign(target, operator, value):  # only on numbers: an array would change in place
                new = self.primitive(f"in_place_{type(operator).__name__}", target, [target, value], scope)
                return self.store(target, new, scope)
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                lines, outcome = self.effect(value, scope)
                held = shared(value, self.resolve)
                if held and overlap(held | shared(target, self.resolve), self.changed):
                    outcome = f"unchanging@[{outcome}]"
                # Only a variable that is read once may hold an iterator.
                if isinstance(target, ast.Name) and self.reads.count(target.id) == 1:
                    return f"{lines}{target.id}' <~ {outcome};;\n"
                return lines + self.store(target, outcome, scope)
        self.refuse(statement)

    def checked_field(self, node: ast.Call, scope: Scope) -> str:
        """A frozen class may replace a field by its checked form. Any other value could leave its caches stale."""
        match node.args:
            case [ast.Name("self"), ast.Constant(str(field)), ast.Call(check, [old, *_]) as value]:
                if is_check(self.resolve(check)) and ast.unparse(old) == f"self.{field}":
                    return self.store(old, self.value(value, scope), scope)
        self.refuse(node, "does more than check a field")

    def new(self, node: ast.expr, scope: Scope) -> str:
        """An expression whose value has to be new, or unable to change."""
        value = self.value(node, scope)
        return f"unchanging@[{value}]" if shared(node, self.resolve) else value

    def loop(self, node: ast.While | ast.For, scope: Scope, after: str) -> str:
        """The variables that the loop changes are its state, which each turn hands to the next."""
        moving = {*names(ast.Store, node), *changed(node), "yield"}
        state = listed([name for name in scope if overlap([name], moving)], "{}'")
        again = f"again{node.col_offset}"
        if isinstance(node, ast.While):
            body = _nested(self.block(node.body, scope, f"{again} {state}"))
            turn = f"If {self.value(node.test, scope)} {body} {_nested(after)}"
            return f"While {state} (fun {again} => def {state} => {turn})"
        if overlap(shared(node.iter, self.resolve) | shared(node.target, self.resolve), self.changed):
            self.refuse(node, "goes through something that changes")
        inside = tuple(dict.fromkeys((*scope, *names(ast.Store, node.target))))
        body = self.assign(node.target, "turn") + self.block(node.body, inside, f"{again} {state}")
        turn = f"fun turn {again} => def {state} => {_nested(body)}"
        return f"For {self.value(node.iter, scope)} {state} ({turn}) (def {state} =>\n{after})"

    def effect(self, node: ast.expr, scope: Scope) -> tuple[str, str]:
        """The lines that carry out a call which changes its object, if this is one, and then the value."""
        match node:
            case ast.Call(ast.Attribute(owner, name)) if changes_self(name):
                place = ast.Name("self") if ast.unparse(owner) == "super()" else owner
                arguments = ast.Tuple([*node.args, *(keyword.value for keyword in node.keywords)])
                if overlap(shared(arguments, self.resolve), changed(node)):
                    self.refuse(node, "changes a part of its own arguments")
                if isinstance(place, ast.Subscript):
                    self.refuse(node, "changes what may be a copy")
                call = f"'[outcome; new] <- {self.call(node, scope)};;\n"
                return call + self.store(place, "new", scope), "outcome"
        return "", self.value(node, scope)

    def store(self, target: ast.expr, value: str, scope: Scope) -> str:
        """The line that assigns to a variable, a field of `self`, or an item of either."""
        match target:
            case ast.Attribute(ast.Name("self"), name) if not members(name):
                if name not in self.function.__code__.co_names:
                    self.refuse(target, "starts with two underscores, so Python renames it")
                return f"""self' <- (set "{name}")@[self'; {value}];;\n"""
            case ast.Subscript(ast.Name() | ast.Attribute() as owner, index):
                arguments = [self.value(owner, scope), self.value(index, scope), value]
                return self.store(owner, f"set_item@{listed(arguments)}", scope)
        return self.assign(target, value)
