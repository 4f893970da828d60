"""The groups of pontoons: their fields, and the steps that place them and give their lifts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from kernels.lanes import LANES
from kernels.salvage import _forces as forces
from kernels.salvage._codes import RIGS
from kernels.salvage._pontoon import body
from studies._names import PONTOON_NAMES, with_other_names
from studies._steps import renamed
from studies.salvage._loss_table import read_loss_table
from sweep import Input, Option, Output, Records, Rule, Step

_FIELDS = (
    Input("rig", description="how the pontoons are held", choices=RIGS),
    Input("count", "1", "number of pontoons blown", integer=True, at_least=0),
    Input("x", "m", "position along the wreck of the centre, or of the sling's fixing"),
    Input("z", "m", "height above the base plane of the centre, or of the sling's fixing"),
    Input("sling", "m", "sling length from its fixing to the pontoon; unused alongside", 0.0, at_least=0),
    Input("diameter", "m", "pontoon diameter", above=0),
    Input("length", "m", "pontoon length, cones included", above=0),
    Input("cone_length", "m", "length of each conical end", at_least=0),
    Input("end_diameter", "m", "diameter at the tip of each cone", at_least=0),
    Input("weight", "N", "weight of one pontoon in air", at_least=0),
    Input("lift_loss", "N", "lift that one pontoon loses to heel or to water left in it", 0.0, at_least=0),
    Input(
        "y",
        "m",
        "half the distance across a pair's centres or fixings; 0 for slings that can slide under the keel",
        0.0,
        at_least=0,
    ),
    Input(
        "sling_spacing",
        "m",
        "distance between a pontoon's two slings",
        None,
        default_text="half its length",
        above=0,
    ),
    Input(
        "sling_angle", "degree", "slings' angle from the vertical, seen from ahead", 0.0, at_least=0, below=90
    ),
    Input("allowable_sling_load", "N", "greatest load allowed on one sling", None, above=0),
)

PONTOONS = Records(
    "pontoons",
    "groups of pontoons that share a size, a rig and a position. A wreck with a hull may have none",
    fields=with_other_names(_FIELDS, PONTOON_NAMES),
    options=[
        Option("trim_loss", "pairs of trim and one pontoon's further loss of lift", [], read_loss_table)
    ],
    required=False,
)

Row = list[str | float]


class Groups(NamedTuple):
    """What the groups add to a model. `rows` is the table that a search takes, with a row for each name."""

    origin: str  # the input from which their levers are measured
    names: list[str]
    rows: list[Row]
    placings: list[Step]  # before the search
    shares: list[Step]  # after it
    outputs: list[Output]
    rules: list[Rule]

    def each(self, field: str) -> Row:
        """The names of one field or output of every group."""
        return [f"{name}_{field}" for name in self.names]


def _geometry_rules(name: str) -> list[Rule]:
    return [
        Rule(
            [f"{name}_cone_length", f"{name}_length"],
            lambda cone_length, length: 2 * cone_length <= length,
            f"The two cones must fit in the pontoon: make {name}_cone_length at most half of {name}_length.",
        ),
        Rule(
            [f"{name}_end_diameter", f"{name}_diameter"],
            lambda end_diameter, diameter: end_diameter <= diameter,
            f"A cone cannot widen towards its tip: make {name}_end_diameter at most {name}_diameter.",
        ),
    ]


def groups_of(records: Sequence[Mapping[str, Any]], origin: str) -> Groups:
    """The groups in `records`, with their levers measured from the input named `origin`."""
    groups = Groups(origin, [record["name"] for record in records], [], [], [], [], [])
    losses = forces.loss_columns([record.get("trim_loss") or [] for record in records])
    for name, loss in zip(groups.names, losses, strict=True):
        own = {field.name: f"{name}_{field.name}" for field in _FIELDS}
        # The dot keeps these clear of users' names.
        own |= {value: f"{name}.{value}" for value in (*forces.BODY, "seat", *forces.RIGGING)}
        own["origin"] = origin
        groups.placings.append(renamed(Step(body, [*forces.BODY, "seat", "status"]), own))
        groups.placings.append(renamed(Step(forces.rigging, forces.RIGGING), own))
        row: Row = [*(own.get(column, column) for column in forces.COLUMNS), *loss]
        groups.rows.append(row)

        lift = Output(f"{name}_lift", "N", f"lift of the group {name}")
        submergence = Output(f"{name}_submergence", "1", f"submerged share of the volume of {name}")
        groups.shares.append(
            Step(forces.group_share, [lift.name, submergence.name], {"pontoons": [row]}, lanes=LANES)
        )
        groups.outputs.extend([lift, submergence])
        groups.rules.extend(_geometry_rules(name))
    if not records:
        groups.rows.append(list(forces.NO_GROUP))
    return groups
