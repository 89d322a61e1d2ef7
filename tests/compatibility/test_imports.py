"""What a program could import from a release, it still can, and its calls still fit."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

RELEASES = sorted(Path(__file__).parent.glob("*/interface.txt"))


def find(path):
    module, _, names = path.partition(":")
    found = import_module(module)
    for name in names.split("."):
        # A dataclass's field with no default, or a TypedDict's, is only an annotation.
        if not hasattr(found, name) and any(
            name in inspect.get_annotations(each) for each in getattr(found, "__mro__", ())
        ):
            return None
        found = getattr(found, name)
    return found


def check_calls(function, parameters):
    """The shortest and the longest call that the release took, by position and by name."""
    released = inspect.signature(eval(f"lambda {parameters.replace('=', '=None')}: None")).parameters.values()
    named = [each for each in released if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    positional = [each.name for each in named if each.kind != each.KEYWORD_ONLY]
    signature = inspect.signature(function)
    # What the release took as **keywords may have names by now, and be required.
    is_open = any(each.kind == each.VAR_KEYWORD for each in released)
    bind = signature.bind_partial if is_open else signature.bind
    for given in (named, [each for each in named if each.default is each.empty]):
        by_position = [each.name for each in given if each.kind == each.POSITIONAL_ONLY]
        bind(*by_position, **{each.name: None for each in given if each.name not in by_position})
    for name, value in signature.bind_partial(*positional).arguments.items():
        if signature.parameters[name].kind == inspect.Parameter.POSITIONAL_OR_KEYWORD and name != value:
            raise TypeError(f"{name} has taken the place of {value}")


@pytest.mark.parametrize("released", RELEASES, ids=lambda path: path.parent.name)
def test_every_released_name_imports_and_takes_its_arguments(released):
    broken = []
    for line in filter(None, released.read_text().splitlines()):
        path, parameters = re.fullmatch(r"([^(]+)(?:\((.*)\))?", line).groups()
        try:
            found = find(path)
            if parameters is not None:
                check_calls(found, parameters)
        except (ImportError, AttributeError, TypeError) as error:
            broken.append(f"{line}: {error}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "changed",
    [
        lambda group, user, *, actor: None,
        lambda user, group, *, reason=None, actor: None,
        lambda group, user, *, reason, actor: None,
        lambda group, user, *, reason=None, actor, policy: None,
        lambda guild, user, *, reason=None, actor: None,
    ],
)
def test_a_call_that_would_break_is_noticed(changed):
    with pytest.raises(TypeError):
        check_calls(changed, "group, user, *, reason=, actor")
