"""The `sweep` command: its flags and its exit status. Each command imports what it needs when it runs."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import sweep
from sweep._cli import existing_points
from sweep._errors import InputError, RunError

app = typer.Typer(
    help="Parametric sweeps for river, port and salvage engineers. Start with `sweep init`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Stored = Annotated[Path, Argument(metavar="RESULT", help="A .nc or .zarr result.", show_default=False)]
Select = Annotated[
    list[str] | None, Option("--select", metavar="NAME=VALUE", help="Keep this value of a coordinate.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the output if it exists.")]
ModelFile = Annotated[
    str | None,
    Option("--model", metavar="FILE.py:NAME", help="Run this file, and use its model or function."),
]


def _out(what: str) -> Any:
    return Option("-o", "--out", "--output", metavar="FILE", help=what)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"hydrosweep {sweep.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def models(
    name: Annotated[str | None, Argument(metavar="[NAME]")] = None, model_file: ModelFile = None
) -> None:
    """List the models, or one model's inputs, outputs, units and ranges."""
    from sweep._cli import catalogue

    if model := _own_model(model_file) or name:
        catalogue.describe_model(model)
    else:
        catalogue.list_models()


@app.command("eval")
def evaluate(
    model: Annotated[
        str | None, Argument(metavar="MODEL", help="A model, or a study to take the inputs from.")
    ] = None,
    values: Annotated[list[str] | None, Argument(metavar="[NAME=VALUE]...")] = None,
    study: Annotated[str | None, Option(metavar="FILE", help="Take the inputs from this study.")] = None,
    json: Annotated[bool, Option("--json", help="Print an object of output names and values.")] = False,
    draw: Annotated[Path | None, Option(metavar="FILE", help="Write a drawing: .png, .svg or .pdf.")] = None,
    drawing: Annotated[str | None, Option(metavar="NAME", help="Which of the model's drawings.")] = None,
    model_file: ModelFile = None,
) -> None:
    """Compute one point."""
    from sweep._cli.point import evaluate_point

    evaluate_point(model, values or [], study, json, draw, drawing, model_file)


@app.command()
def init(
    name: Annotated[str | None, Argument(metavar="[NAME]")] = None, overwrite: Overwrite = False
) -> None:
    """List the bundled studies, or copy one here to edit."""
    from sweep._cli import bundled

    bundled.list_studies() if name is None else bundled.copy_study(name, overwrite)


@app.command()
def run(
    study: Annotated[str, Argument(metavar="STUDY", help="A study file, or the name of a bundled study.")],
    out: Annotated[Path | None, _out("A .nc or .zarr result. By default STUDY.nc, here.")] = None,
    changes: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change an input or a key of the study.")
    ] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Run on N local worker processes.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask scheduler.")] = None,
    threads: Annotated[int | None, Option(metavar="N", help="Threads, or threads a worker.")] = None,
    chunk: Annotated[int | None, Option(metavar="N", help="Points a task.")] = None,
    overwrite: Overwrite = False,
    extend: Annotated[bool, Option("--extend", help="Reuse stored points after an axis has grown.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only give the points, size and time.")] = False,
    model_file: ModelFile = None,
) -> None:
    """Run a study. The same command again resumes it."""
    from sweep._cli.running import run_study

    where: Any = {"out": out, "workers": workers, "scheduler": scheduler, "threads": threads, "chunk": chunk}
    run_study(study, changes or [], where | {"overwrite": overwrite, "extend": extend}, dry_run, model_file)


@app.command()
def show(
    result: Stored, out: Annotated[Path | None, _out("Write the summary to a .txt file.")] = None
) -> None:
    """Summarise a result."""
    from sweep._cli.results import show_result

    show_result(result, out)


@app.command()
def plot(
    result: Stored,
    outputs: Annotated[list[str] | None, Argument(metavar="[OUTPUT]...", help="What to chart.")] = None,
    out: Annotated[Path | None, _out("A .png, .svg or .pdf file. By default RESULT.png.")] = None,
    x: Annotated[str | None, Option("-x", "--x", metavar="AXIS", help="The horizontal axis.")] = None,
    y: Annotated[
        str | None, Option("-y", "--y", metavar="AXIS", help="Draw contours over this axis.")
    ] = None,
    by: Annotated[str | None, Option(metavar="AXIS", help="Draw a line for each value of this axis.")] = None,
    select: Select = None,
    cautions: Annotated[
        list[str] | None, Option(metavar="FLAG", help="Mark the points that carry this flag.")
    ] = None,
) -> None:
    """Chart a result."""
    from sweep._cli.results import selection

    path, output = out or _beside(result, ".png"), outputs[0] if outputs and len(outputs) == 1 else outputs
    sweep.plot(
        result, output or None, x=x, y=y, by=by, select=selection(select), cautions=cautions, path=path
    )
    print(f"Wrote {path}")


@app.command()
def report(
    result: Stored,
    out: Annotated[Path | None, _out("By default RESULT.html.")] = None,
    model_file: ModelFile = None,
) -> None:
    """Write a result's report, as one HTML file that needs no network."""
    path = sweep.report(result, out or _beside(result, ".html"), model=_own_model(model_file))
    print(f"Wrote {path}")


@app.command()
def export(
    result: Stored,
    outputs: Annotated[list[str] | None, Argument(metavar="[OUTPUT]...", help="By default all.")] = None,
    out: Annotated[Path | None, _out("A .csv or .xlsx file. By default RESULT.csv.")] = None,
    select: Select = None,
    overwrite: Overwrite = False,
    rows: Annotated[str | None, Option(metavar="AXIS", help="Write a matrix, with this axis down.")] = None,
    columns: Annotated[str | None, Option(metavar="AXIS", help="The axis across a matrix.")] = None,
) -> None:
    """Write a result as a table with one row a point, or as a matrix to print."""
    from sweep._cli.results import selection

    path = out or _beside(result, ".csv")
    sweep.export(
        result,
        path,
        select=selection(select),
        outputs=outputs or None,
        overwrite=overwrite,
        rows=rows,
        columns=columns,
    )
    print(f"Wrote {path}")


@app.command()
def pareto(
    result: Stored,
    minimize: Annotated[list[str] | None, Option(metavar="NAME", help="An objective to keep low.")] = None,
    maximize: Annotated[list[str] | None, Option(metavar="NAME", help="An objective to keep high.")] = None,
    where: Annotated[str | None, Option(metavar="CONDITION", help="What a design must meet.")] = None,
    out: Annotated[Path | None, _out("A .nc or .zarr result. By default RESULT_pareto.nc.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Keep the best feasible designs of a result: by default, as its study's [pareto] asks."""
    from sweep._cli.results import show_result

    path = out or _beside(result, "_pareto.nc")
    designs = sweep.pareto(result, minimize=minimize or (), maximize=maximize or (), where=where)
    sweep.save(designs, path, overwrite=overwrite).close()
    show_result(path, None)
    print(f"\nWrote {path}")


app.command()(existing_points.influence)
app.command()(existing_points.discover)


def _own_model(model_file: str | None) -> Any:
    if model_file is None:
        return None
    from sweep._model.user_file import load_model

    return load_model(model_file)


def _beside(result: Path, ending: str) -> Path:
    return result.parent / f"{result.stem}{ending}"


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 for success, 2 for bad input and 1 for any other failure."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console that lacks a letter must not end a run
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="sweep")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (RunError, OSError, MemoryError) as error:
        sys.exit(f"Error: {str(error) or 'there is not enough memory.'}")
