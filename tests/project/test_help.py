"""What `help` shows of the public interface: complete, brief, and with examples that run."""

import doctest
import inspect
import re
from functools import cached_property

import gtoc11
import numpy as np
import pydantic
import pytest
from gtoc11.dyson.model.verdict import Finding

LONGEST_ANNOTATION = 60
LONGEST_SIGNATURE = 1000

MODULES = (gtoc11, gtoc11.lowthrust, gtoc11.paper, gtoc11.priced)
#: Users get these, and never make them.
RETURNED = {"Finding": Finding}
#: Every function and class.
PUBLIC = {
    f"{module.__name__}.{name}".removeprefix("gtoc11."): value
    for module in MODULES
    for name in module.__all__
    if callable(value := getattr(module, name))
} | RETURNED
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


def own_bases(kind):
    """From the most general to the class itself."""
    return [base for base in reversed(kind.__mro__) if base.__module__.startswith("gtoc11.")]


def members(kind):
    """The public methods and properties, each as its function."""
    inherited = dir(pydantic.BaseModel) if issubclass(kind, pydantic.BaseModel) else ()
    found = {name: member for base in own_bases(kind) for name, member in vars(base).items()}
    functions = {}
    for name, member in found.items():
        if name.startswith("_") or name in inherited:
            continue
        if isinstance(member, property):
            functions[name] = member.fget
        elif isinstance(member, cached_property):
            functions[name] = member.func
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            functions[name] = getattr(member, "__func__", member)
    return functions


def fields(kind):
    """The public attributes that the class declares, with their annotations."""
    inherited = dir(pydantic.BaseModel) if issubclass(kind, pydantic.BaseModel) else ()
    declared = {
        name: hint for base in own_bases(kind) for name, hint in inspect.get_annotations(base).items()
    }
    return {name: hint for name, hint in declared.items() if name[0] != "_" and name not in inherited}


MEMBERS = {
    f"{owner}.{name}": function for owner, kind in CLASSES.items() for name, function in members(kind).items()
}
EVERYTHING = PUBLIC | MEMBERS


def section(value, title):
    """The text under a numpy-style heading; empty if there is none."""
    pattern = rf"^{title}\n-{{{len(title)}}}\n(.*?)(?=^[A-Z][\w ]+\n-+$|\Z)"
    found = re.search(pattern, inspect.cleandoc(value.__doc__ or ""), re.M | re.S)
    return found[1] if found else ""


def entries(value, title):
    """The names that a section describes. Each has a line "name : type", and an indented one below."""
    lines = re.findall(r"^([*\w]+(?:, [*\w]+)*) : .+\n +\S", section(value, title), re.M)
    return {name.lstrip("\\*") for line in lines for name in line.split(", ")}


def signature(value):
    is_exception = inspect.isclass(value) and issubclass(value, Exception)
    return inspect.Signature() if is_exception else inspect.signature(value)


def arguments(value):
    return {name for name in signature(value).parameters if name[0] != "_"} - {"self", "cls"}


def as_printed(hint):
    return hint if isinstance(hint, str) else inspect.formatannotation(hint)


def is_property(name):
    owner, _, member = name.rpartition(".")
    return name in MEMBERS and isinstance(
        inspect.getattr_static(CLASSES[owner], member), property | cached_property
    )


@pytest.mark.parametrize("name", EVERYTHING)
def test_the_help_describes_each_argument_and_what_comes_back(name):
    value = EVERYTHING[name]
    assert inspect.cleandoc(value.__doc__ or "").partition("\n\n")[0].endswith(".")
    if name in CLASSES:
        described = entries(value, "Parameters") | entries(value, "Attributes")
        given = set() if name in RETURNED else arguments(value)
        assert (given | fields(value).keys()) - described == set()
    else:
        assert entries(value, "Parameters") == arguments(value)
        returns_nothing = as_printed(signature(value).return_annotation) == "None"
        assert section(value, "Returns") or returns_nothing or is_property(name)
    # A class and its methods may share an example.
    sharing = [value, *members(value).values()] if name in CLASSES else [value]
    assert any(">>>" in section(each, "Examples") for each in sharing) or name in MEMBERS


@pytest.mark.parametrize("name", EVERYTHING)
def test_a_signature_prints_briefly(name):
    shown = signature(EVERYTHING[name])
    hints = [shown.return_annotation, *(parameter.annotation for parameter in shown.parameters.values())]
    assert [text for text in map(as_printed, hints) if len(text) > LONGEST_ANNOTATION] == []
    assert len(str(shown)) <= LONGEST_SIGNATURE


def test_no_public_field_argument_or_result_is_any():
    hints = {
        f"{owner}.{name}": hint for owner, kind in CLASSES.items() for name, hint in fields(kind).items()
    }
    for name, value in EVERYTHING.items():
        shown = signature(value)
        hints[f"{name}()"] = shown.return_annotation
        hints |= {
            f"{name}({argument})": shown.parameters[argument].annotation for argument in arguments(value)
        }
    assert [name for name, hint in hints.items() if re.search(r"\bAny\b", as_printed(hint))] == []


@pytest.mark.parametrize(
    "name", [name for name, value in EVERYTHING.items() if ">>>" in (value.__doc__ or "")]
)
def test_an_example_prints_what_the_help_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"gtoc11": gtoc11, "np": np}
    example = doctest.DocTestParser().get_doctest(EVERYTHING[name].__doc__, scope, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, tried = runner.run(example, out=report.append)
    assert not failed, "".join(report)
    assert tried == len(example.examples)
