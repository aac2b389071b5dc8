"""The package's public names are the recorded ones. A line of api.txt is never changed or removed."""

import dataclasses
import inspect
import pkgutil
from pathlib import Path

import qstress


def lines(name, value):
    if isinstance(value, type):
        yield f"{name}({', '.join(base.__name__ for base in value.__bases__)})"
        for field in dataclasses.fields(value) if dataclasses.is_dataclass(value) else []:
            yield f"{name}.{field.name}: {field.type}"
        for member, own in sorted(vars(value).items()):
            if not member.startswith("_"):
                yield from lines(f"{name}.{member}", own)
    else:
        yield f"{name}{inspect.signature(value)}".replace("'", "") if callable(value) else name


def test_the_public_names_are_the_recorded_ones():
    assert [own.name for own in pkgutil.iter_modules(qstress.__path__) if not own.name.startswith("_")] == []
    found = [line for name in qstress.__all__ for line in lines(name, getattr(qstress, name))]
    assert found == Path(__file__).with_name("api.txt").read_text().splitlines()
