"""Safe passage through a channel in wind."""

from studies._names import SHIP_NAMES, WATERWAY_NAMES, with_other_names
from studies.channel._drawing import plan
from studies.channel._inputs import AT_DEPTH, CURRENT, HULL, PASSAGE, RUDDER, SHIP, WALLS, WIND
from studies.channel._route import ROUTE, configure, edges_rule
from studies.channel._section import FLAGS, OUTPUTS, SECTION_STEPS, SHIP_STEPS, STATUSES
from sweep import Model

__all__ = ["CHANNEL"]

CHANNEL = Model(
    "channel",
    revision=2,
    description="Drift, helm and swept width of a ship in wind, in a channel or along a route",
    inputs=with_other_names(
        (*SHIP, *PASSAGE, *WALLS, *CURRENT, *WIND, *HULL, *AT_DEPTH, *RUDDER), SHIP_NAMES, WATERWAY_NAMES
    ),
    outputs=OUTPUTS,
    steps=(*SHIP_STEPS, *SECTION_STEPS),
    statuses=STATUSES,
    flags=FLAGS,
    rules=[edges_rule()],
    options=[ROUTE],
    configure=configure,
    drawings={"plan": plan},
    method=(
        "The ship runs straight and steady under the wind, the flow past her hull, the suction of the banks "
        "and her rudder, and heads into any current across the channel. Her drift is the angle nearest zero, "
        "within 45°, at which the yaw moments about the point where the rudder's force acts balance. Her "
        "helm cancels the side force that remains. The passage is safe if that helm is within its limit, her "
        "swept width fits between the safe edges, and she is under the critical speed. A route is safe if "
        "every section is. Each coefficient is a standard estimate unless it is given."
    ),
    sources=[
        "“Conditions for safe entry of ships in port”: the method, which comes without coefficients. Its "
        "balance equations are rebuilt here from its prose.",
        "Blendermann (1994): wind loads. Transcribed from open implementations.",
        "Wagner Smitt, and Yoshimura and Masumoto: the linear and the cubic hull coefficients. Recalled.",
        "Kijima and others (1990): the other hull law, and the depth factors of both. Transcribed from open "
        "implementations. The blockage factor is this package's own first-order form.",
        "Norrbin (1974): bank effect. Transcribed; the constants 0.372 and 0.0755 are recalled.",
        "The MMG standard method and its estimates: the rudder. Transcribed from open implementations.",
    ],
    limits=[
        "Against captive-test coefficients of three benchmark hulls, the cubic law gives 0.77, 0.84 and 1.57 "
        "times their median helm. The default helm limit is low for that reason.",
        "Kijima's law can make the helm fall as the wind rises. Captive tests do not show that, and it can "
        "pass a run that no helm holds.",
        "The bank moment is about half of that measured in 1.5 drafts of water, and far less in 1.1.",
        "The swept width is that of a steady run. It allows nothing for gusts or yawing, and is far below a "
        "design channel width.",
        "The current is an even stream, as in open water. There is no bend, squat or passing traffic, and a "
        "moored ship acts as a continuous wall.",
    ],
)
