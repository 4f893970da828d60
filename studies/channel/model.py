"""Safe passage through a channel in wind."""

from studies.channel._drawing import plan
from studies.channel._inputs import AT_DEPTH, HULL, PASSAGE, RUDDER, SHIP, WIND
from studies.channel._route import ROUTE, configure, edges_rule
from studies.channel._section import FLAGS, OUTPUTS, SECTION_STEPS, SHIP_STEPS, STATUSES
from sweep import Model

__all__ = ["CHANNEL"]

CHANNEL = Model(
    "channel",
    revision=1,
    description="Drift, helm and swept width of a ship in wind, in a channel or along a route",
    inputs=(*SHIP, *PASSAGE, *WIND, *HULL, *AT_DEPTH, *RUDDER),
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
        "and her rudder. Her drift is the angle nearest zero, within 45°, at which the yaw moments about the "
        "point where the rudder's force acts balance. Her helm cancels the side force that remains. The "
        "passage is safe if that helm is within its limit and her swept width fits between the safe edges; a "
        "route is safe if every section is. Each coefficient is a standard estimate unless it is given."
    ),
    sources=[
        "“Conditions for safe entry of ships in port”: the method, which comes without coefficients. Its "
        "balance equations are rebuilt here from its prose.",
        "Blendermann (1994): wind loads. Transcribed from open implementations.",
        "Kijima and others (1990): hull coefficients and depth factors. Transcribed from open "
        "implementations. The blockage factor is this package's own first-order form.",
        "Norrbin (1974): bank effect. Transcribed; the constants 0.372 and 0.0755 are recalled.",
        "The MMG standard method and its estimates: the rudder. Transcribed from open implementations.",
    ],
    limits=[
        "Against captive-test coefficients of two benchmark hulls, the estimates give 15–40% too little helm "
        "and 4–17% too little drift. The default helm limit is low for that reason.",
        "The bank moment is about half of that measured in 1.5 drafts of water, and far less in 1.1.",
        "The swept width is that of a steady run. It allows nothing for gusts or yawing, and is far below a "
        "design channel width.",
        "There is no current, bend, squat or passing traffic, and a moored ship acts as a continuous wall.",
        "Helm is not monotonic in wind speed: an unsafe passage can be safe in a stronger wind.",
    ],
)
