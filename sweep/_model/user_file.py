"""A model from a user's own file, which only the flag `--model FILE.py:NAME` names."""

from __future__ import annotations

import re
import sys
import traceback
import types
from pathlib import Path

from sweep._errors import InputError, suggestion
from sweep._model.declare import Model


def load_model(named: str) -> Model:
    """`named` is FILE.py:NAME. The name may be left out if the file declares one model."""
    file, _, name = named.rpartition(":")
    if not (file and name.isidentifier()):  # The colon may be that of a drive.
        file, name = named, ""
    path = Path(file).expanduser()
    if not path.is_file() or path.suffix.lower() != ".py":
        raise InputError(f"--model: there is no Python file '{file}'. Give it as FILE.py:NAME.")
    members = vars(_module_of(path))
    models = [key for key, each in members.items() if isinstance(each, Model)]
    functions = [key for key, each in members.items() if getattr(each, "__globals__", None) is members]
    known = models + functions
    if not name and len(models or functions) == 1:
        name = known[0]
    if not name:
        raise InputError(f"--model: say which model of '{file}', as {file}:NAME. {suggestion('', known)}")
    if not (isinstance(members.get(name), Model) or callable(members.get(name))):
        raise InputError(f"--model: '{file}' has no model or function '{name}'. {suggestion(name, known)}")
    found = members[name]
    if isinstance(found, Model):
        return found
    from sweep._model.function import undecorated

    return undecorated(found, name)


def _module_of(path: Path) -> types.ModuleType:
    """The file, run as a module. It can import the files beside it, and it travels whole to workers."""
    import cloudpickle

    path = path.absolute()
    module = types.ModuleType("model_file_" + re.sub(r"\W", "_", path.stem))  # unlike any library's name
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == str(path)
        ]
        where = f", at line {lines[-1]}" if lines else ""
        raise InputError(f"--model: {path.name} failed{where}: {type(error).__name__}: {error}") from None
    cloudpickle.register_pickle_by_value(module)
    return module
