"""The public interface as plain data. Run as a script, it prints that of the installed release."""

import dataclasses
import enum
import importlib
import inspect
import json

import typer

import sweep
from sweep._cli.main import app
from sweep._execution.executor import Options
from sweep._model.registry import find, studies

KERNELS = ["berth", "channel", "constants", "elementary", "lanes", "raft", "river_squat", "roots"]
PACKAGES = ["sweep", *(f"kernels.{name}" for name in [*KERNELS, "salvage", "squat"])]


def plain(value):
    """A default or a constant, as text that is the same in every process."""
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(plain, value))}]"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(float(value))
    return repr(value) if value is None or isinstance(value, bool | str) else type(value).__name__


def parameters(function):
    found = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    return [
        {"name": each.name, "kind": each.kind.name}
        | ({} if each.default is each.empty else {"default": plain(each.default)})
        for each in found
    ]


def member(value):
    if isinstance(value, type) and issubclass(value, tuple):
        return {
            "tuple": list(value._fields),
            "defaults": {k: plain(v) for k, v in value._field_defaults.items()},
        }
    if isinstance(value, type) and issubclass(value, BaseException):
        return {"bases": [base.__name__ for base in value.__mro__[1:]]}
    if isinstance(value, enum.EnumMeta):
        return {"members": {each.name: each.value for each in value}}
    if inspect.isfunction(value) or hasattr(value, "py_func") or dataclasses.is_dataclass(value):
        return {"parameters": parameters(value)}
    return {"value": plain(value)} if isinstance(value, int | float | tuple) else {}


def package(name):
    module = importlib.import_module(name)
    names = getattr(module, "__all__", None) or [each for each in vars(module) if each.isupper()]
    return {each: member(getattr(module, each)) for each in names if not each.startswith("_")}


def commands():
    root = typer.main.get_command(app)
    found = {}
    for name, command in {"": root, **root.commands}.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        found[name] = {
            "arguments": [each.nargs for each in command.params if each.param_type_name == "argument"],
            "required": sum(each.required for each in command.params),
            "flags": {
                flag: {"switch": each.is_flag, "repeats": each.multiple}
                for each in options
                for flag in each.opts
            },
        }
    return found


def model_input(each):
    return {
        "units": each.units,
        "default": plain(each.default),
        "choices": list(each.choices),
        "boolean": each.boolean,
    }


def option(each):
    if isinstance(each, sweep.Option):
        return {"default": plain(each.default)}
    return {
        "fields": {field.name: model_input(field) for field in each.fields},
        "options": {inner.name: option(inner) for inner in each.options},
    }


def model(name):
    found = find(name)
    return {
        "inputs": {each.name: model_input(each) for each in found.inputs},
        "outputs": {
            each.name: {"units": each.units, "choices": list(each.choices)} for each in found.outputs
        },
        "options": {each.name: option(each) for each in found.options},
        "statuses": {code.name: code.value for code in found.statuses},
        "flags": {code.name: code.value for code in found.flags},
        "drawings": {drawing: {} for drawing in found.drawings},
    }


if __name__ == "__main__":
    interface = {
        "packages": {name: package(name) for name in PACKAGES},
        "options": sorted(Options.__optional_keys__),
        "commands": commands(),
        "models": {name: model(name) for name in sweep.models()},
        "studies": list(studies()),
    }
    print(json.dumps(interface, indent=1, ensure_ascii=False))
