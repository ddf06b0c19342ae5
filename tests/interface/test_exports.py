"""What a user imports is what they read: its source, its documentation and its types."""

import dataclasses
import doctest
import inspect
import pickle
import re
from pathlib import Path

import pytest

import mnl_ref
import proofs_checks
from mnl_ref import engine, files, oracle

EXPORTS = {
    name: getattr(module, name)
    for module in (mnl_ref, engine, files, oracle, proofs_checks)
    for name in module.__all__
}
FUNCTIONS = [name for name, export in EXPORTS.items() if inspect.isfunction(export)]
CLASSES = [
    name for name, export in EXPORTS.items() if inspect.isclass(export) and not issubclass(export, Exception)
]
TYPED = Path(__file__).with_name("typed_calls.py")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_is_the_def_that_its_source_shows(name):
    function = EXPORTS[name]
    assert inspect.unwrap(function) is function
    assert function.__code__.co_name == name
    assert inspect.getsource(function).startswith(f"def {name}(")
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_result_and_errors(name):
    text = inspect.getdoc(EXPORTS[name])
    listed = re.findall(r"(?m)^    (\w+): ", text.partition("Args:\n")[2].partition("\n\n")[0])
    signature = inspect.signature(EXPORTS[name])
    assert listed == list(signature.parameters)
    assert "\nRaises:\n" in text
    assert "\nReturns:\n" in text or signature.return_annotation is None
    assert name not in mnl_ref.__all__ or doctest.DocTestParser().get_examples(text)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_its_arguments_and_those_of_its_methods(name):
    export = EXPORTS[name]
    if name not in ("Policy", "Constraint"):
        documented = re.findall(r"(?m)^    (\w+): ", inspect.getdoc(export))
        assert set(inspect.signature(export).parameters) <= set(documented)
    fields = {field.name for field in dataclasses.fields(export)} if dataclasses.is_dataclass(export) else ()
    for key, member in inspect.getmembers(export, lambda x: inspect.isfunction(x) or isinstance(x, property)):
        if not key.startswith("_") and key not in fields:
            text = inspect.getdoc(member)
            arguments = list(inspect.signature(member).parameters)[1:] if callable(member) else []
            assert text, key
            assert [argument for argument in arguments if argument not in text] == [], key


def test_the_typed_calls_cover_every_export():
    text = TYPED.read_text(encoding="utf-8")
    assert [name for name in EXPORTS if not re.search(rf"\.{name}\b", text)] == []


def test_the_right_calls_run_and_the_wrong_ones_fail(tmp_path):
    from tests.interface import typed_calls

    typed_calls.right(tmp_path)
    for call in typed_calls.WRONG:
        with pytest.raises((mnl_ref.InputError, TypeError)):
            call()
