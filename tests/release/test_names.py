"""Every public Python name of the release imports from its released path, and takes the same
arguments."""

import importlib

from tests.release.answers import recorded
from tests.release.names import calls


def still_takes(then, now):
    same = all(new in (old, f"{old}=") for old, new in zip(then, now, strict=False))
    return same and len(now) >= len(then) and all(new.endswith("=") for new in now[len(then) :])


def test_every_released_name_imports_and_takes_its_arguments():
    broken = []
    for path, then in recorded("names").items():
        module, name = path.split(":")
        loaded = importlib.import_module(module)
        assert name in getattr(loaded, "__all__", vars(loaded))  # for `import *`
        now = calls(getattr(loaded, name))
        broken += [
            f"{path}.{member}"
            for member, given in then.items()
            if member not in now or not still_takes(given, now[member])
        ]
    assert broken == []
