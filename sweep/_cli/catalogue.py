"""`sweep models`."""

from __future__ import annotations

from collections.abc import Sequence

from sweep._cli.columns import print_columns, print_wrapped
from sweep._model import registry
from sweep._model.declare import REQUIRED, Input, Model, Option, Output, Step
from sweep._values.conversion import allowed
from sweep._values.units import label


def list_models() -> None:
    rows = []
    for name in registry.models():
        try:
            rows.append((name, registry.find(name).description))
        except Exception as error:  # another package's fault must not hide the rest
            rows.append((name, f"cannot be loaded: {error}"))
    print_columns(rows)
    print("\nFor a model's inputs and outputs: sweep models NAME")


def describe_model(name: str | Model) -> None:
    model = registry.find(name)
    print_wrapped(f"{model.name}: {model.description}".removesuffix(": "))
    settings = [
        (o.name, "", f"{o.description}; {_default(o)}") for o in model.options if isinstance(o, Option)
    ]
    _section("Inputs", [*map(_input, model.inputs), *settings])
    for records in model.options:
        if not isinstance(records, Option):
            print()
            print_wrapped(f"{records.name}{'' if records.required else ' (optional)'}: {records.description}")
            named = ("name", "", "the record's name; each field is then the input <name>_<field>")
            own = [(each.name, "", each.description) for each in records.options]
            print_columns([named, *map(_input, records.fields), *own], "  ")
    if getattr(model, "is_named", True):
        _section("Outputs", [(each.name, label(each.units), _meaning(each)) for each in model.outputs])
    else:
        _section("Outputs", [("They are known once it has run. To list them here, give it outputs=[...].",)])
    _section(
        "Status, where there is no answer", [(str(c.value), c.name, c.description) for c in model.statuses]
    )
    _section("Flags, cautions on an answer", [(str(c.value), c.name, c.description) for c in model.flags])
    _section("Drawings", [(", ".join(model.drawings),)] * bool(model.drawings))
    _section("Method", [(model.method,)] * bool(model.method))
    _section("Limits", [("-", text) for text in model.limits])
    _section("Sources", [("-", text) for text in model.sources])


def _meaning(output: Output) -> str:
    along = [f"along {axis.name} ({len(axis.values):,})" for axis in output._axes]
    return "; ".join(filter(None, [output.description, *along]))


def _section(heading: str, rows: Sequence[Sequence[str]]) -> None:
    if rows:
        print(f"\n{heading}")
        print_columns(rows, "  ")


def _input(each: Input) -> tuple[str, str, str]:
    takes = " | ".join(each.choices) or ("true | false" if each.boolean else allowed(each))
    return each.name, label(each.units), "; ".join(filter(None, [each.description, takes, _default(each)]))


def _default(each: Input | Option) -> str:
    default, text = each.default, getattr(each, "default_text", "")
    if default is REQUIRED:
        return "required"
    if text or isinstance(default, Step):
        return f"default: {text or 'derived from the other inputs'}"
    if isinstance(default, list | tuple):
        return f"default: {', '.join(map(str, default)) or 'none'}"
    if isinstance(default, float):
        return f"default: {default:g}"
    return "optional" if default is None else f"default: {str(default).lower()}"
