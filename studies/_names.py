"""What engineers call the models' inputs in their tables, in English and in Russian.

Names are separated by commas. Letter case and punctuation do not matter, except in a symbol of one letter.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sweep import Input

SHIP_NAMES = {
    "length": "L, Lpp, LBP, Lbp, ship length, vessel length, length bp, length pp, "
    "length between perpendiculars, длина, длина судна, длина расчетная, расчетная длина, "
    "длина между перпендикулярами, Lпп",
    "length_overall": "LOA, overall length, length overall, length oa, длина наибольшая, наибольшая длина, "
    "длина габаритная, габаритная длина, Lнб, Lгб, Lmax",
    "beam": "B, breadth, width, BOA, ship width, vessel width, ship beam, moulded breadth, molded breadth, "
    "breadth moulded, breadth molded, moulded beam, beam moulded, extreme breadth, breadth extreme, ширина, "
    "ширина судна, ширина наибольшая, наибольшая ширина, ширина габаритная, габаритная ширина, "
    "ширина расчетная, расчетная ширина, Bmld, BWL, breadth mld, beam mld, waterline beam, max beam, "
    "beam overall, breadth overall, ширина по миделю, ширина по ватерлинии, ширина по КВЛ",
    "draft": "T, draught, ship draft, ship draught, static draft, static draught, осадка, осадка судна",
    "block_coefficient": "Cb, δ, block, коэффициент полноты, коэффициент общей полноты, "
    "коэффициент полноты водоизмещения, к-т полноты, к-т общей полноты, коэф-т полноты, "
    "коэф-т общей полноты, полнота",
    "waterplane_coefficient": "Cwp, Cw, коэффициент полноты ватерлинии",
    "speed": "V, Vs, velocity, STW, ship speed, vessel speed, speed through water, speed through the water, "
    "transit speed, скорость, скорость судна, скорость хода, скорость движения",
    "ground_speed": "SOG, speed over ground, путевая скорость, скорость относительно берега",
    "trim": "дифферент",
    "heel": "heel angle, крен, угол крена",
    "pusher_length": "длина толкача",
    "pusher_draft": "pusher draught, осадка толкача",
    "ship_type": "тип судна",
    "side_area": "lateral area, lateral windage, side windage, боковая парусность, площадь парусности",
    "front_area": "frontal area, frontal windage, transverse area, лобовая парусность",
    "rudder_area": "площадь руля, площадь пера руля",
    "rudder_height": "rudder span, высота руля, высота пера руля",
    "propeller_diameter": "Dp, диаметр винта, диаметр гребного винта",
    "thrust": "propeller thrust, упор, упор винта",
    "helm_limit": "предельная перекладка руля",
}

WATERWAY_NAMES = {
    "depth": "h, H, water depth, channel depth, fairway depth, глубина, глубина воды, глубина канала, "
    "глубина фарватера, глубина реки, глубина судового хода",
    "width": "W, channel width, canal width, fairway width, river width, bottom width, ширина, "
    "ширина канала, ширина канала по дну, ширина по дну, ширина фарватера, ширина реки, "
    "ширина судового хода, ширина прорези, Bк, Bk, Wch, waterway width, channel breadth, canal breadth",
    "bank_slope": "side slope, откос, заложение откоса, заложение откосов, коэффициент откоса",
    "bank_height": "trench height, высота бровки, глубина прорези",
    "water_density": "ρ, rho, density of water, плотность воды",
    "current": "current speed, current velocity, течение, скорость течения",
    "tide": "tide height, height of tide, прилив, высота прилива",
    "wind_speed": "wind, wind velocity, ветер, скорость ветра",
    "wind_angle": "угол ветра, курсовой угол ветра",
    "wind_direction": "направление ветра",
    "heading": "course, bearing, курс, направление",
    "port_edge": "left edge, левая кромка, левая бровка",
    "starboard_edge": "stbd edge, right edge, правая кромка, правая бровка",
    "walled": "стенки",
    "distance": "length, section length, длина, длина участка, протяженность, протяженность участка",
    "speed_limit": "max speed, maximum speed, ограничение скорости, допустимая скорость, предельная скорость",
    "tide_lag": "lag, time lag, запаздывание, запаздывание прилива",
    "wave_allowance": "волновой запас, запас на волнение",
    "required_clearance": "required UKC, minimum UKC, навигационный запас, требуемый запас",
}

RAFT_NAMES = {
    "length": "L, raft length, длина, длина плота",
    "width": "B, beam, breadth, raft width, ширина, ширина плота",
    "draft": "T, draught, raft draft, осадка, осадка плота",
    "resistance": "сопротивление, приведенное сопротивление",
    "mass": "raft mass, масса, масса плота",
    "timber_volume": "volume, объем, объем плота, объем древесины, объем лесоматериалов",
    "timber_density": "wood density, плотность древесины",
    "tow_speed": "towing speed, скорость буксировки",
    "tow_force": "towing force, сила тяги, тяга на гаке",
    "slope": "river slope, уклон, уклон реки",
    "wind_force": "ветровая нагрузка",
    "brake_anchors": "число тормозных якорей",
    "hold_anchors": "число становых якорей",
    "brake_anchor_mass": "масса тормозного якоря",
    "hold_anchor_mass": "масса станового якоря",
    "safety_factor": "factor of safety, коэффициент запаса",
}

BERTH_NAMES = {
    "height": "H, hull height, высота, высота корпуса, высота борта",
    "width": "B, beam, breadth, hull width, ширина, ширина корпуса",
    "bottom_angle": "угол днища, угол наклона днища",
    "stern_angle": "угол кормы, угол наклона кормы",
    "hull_density": "плотность корпуса",
    "permeability": "проницаемость, коэффициент проницаемости",
    "level": "water level, уровень, уровень воды",
}

WRECK_NAMES = {
    "weight": "weight in water, submerged weight, вес, вес в воде, подъемный вес",
    "weight_x": "LCG, Xg, абсцисса центра тяжести",
    "weight_z": "VCG, KG, Zg, аппликата центра тяжести",
    "breakout": "suction, присос, коэффициент присоса",
    "trim_limit": "предельный дифферент, допустимый дифферент",
    "hull_length": "длина корпуса",
    "hull_beam": "hull breadth, ширина корпуса",
    "hull_height": "moulded depth, высота корпуса, высота борта",
    "permeability": "проницаемость, коэффициент проницаемости",
}

PONTOON_NAMES = {
    "rig": "rigging, остропка, крепление",
    "count": "quantity, qty, number of pontoons, количество, кол-во, число понтонов",
    "x": "абсцисса",
    "z": "аппликата",
    "sling": "sling length, строп, длина стропа",
    "diameter": "D, dia, диаметр, диаметр понтона",
    "length": "L, длина, длина понтона",
    "cone_length": "длина конуса",
    "end_diameter": "tip diameter, диаметр торца",
    "weight": "mass, weight in air, вес, масса, вес понтона, масса понтона",
    "lift_loss": "потеря подъемной силы",
    "y": "ордината",
    "sling_spacing": "расстояние между стропами",
    "sling_angle": "угол стропа",
    "allowable_sling_load": "SWL, WLL, safe working load, допускаемая нагрузка на строп",
}

COMPARTMENT_NAMES = {
    "aft": "from, start, x aft, aft bulkhead, aft end, от, начало, кормовая переборка",
    "fore": "to, end, fwd, forward, x fore, fore bulkhead, forward bulkhead, fore end, до, конец, "
    "носовая переборка",
    "bottom": "floor, низ",
    "top": "верх",
    "permeability": "μ, проницаемость, коэффициент проницаемости",
    "state": "condition, состояние",
    "fill": "filling, заполнение",
    "weight": "weight in water, вес, вес в воде",
}

# Headings that may stand in for an input, although they name another quantity.
_SHIP_STAND_INS = {
    "length": {
        SHIP_NAMES[
            "length_overall"
        ]: "LOA is longer than the length between perpendiculars, usually by 3–5%, "
        "and a longer hull squats less.",
        "LWL, waterline length, длина по ватерлинии, длина по КВЛ": "The waterline is often a little longer "
        "than the length between perpendiculars.",
    },
    "draft": {
        "Tmax, max draft, max draught, maximum draft, maximum draught, draft max, draught max, summer draft, "
        "summer draught, loaded draft, loaded draught, laden draft, laden draught, draft loaded, "
        "draught loaded, осадка в грузу, осадка в полном грузу, осадка максимальная, максимальная осадка, "
        "осадка наибольшая, наибольшая осадка, осадка по ЛГВЛ": "This is the ship at her deepest, and she "
        "may sail lighter.",
        "Tm, mean draft, mean draught, draft mean, draught mean, осадка средняя, средняя осадка": "With a "
        "trim, one end lies deeper than the mean.",
    },
    "speed": {
        SHIP_NAMES["ground_speed"]: "In a current, the speed over ground is not the speed through the water.",
        "service speed, design speed, эксплуатационная скорость": "A ship is usually slower in a channel.",
    },
}


def with_other_names(inputs: Iterable[Input], *glossaries: Mapping[str, str]) -> tuple[Input, ...]:
    """`inputs`, each with the names that the first of the `glossaries` to know it gives."""
    return tuple(_named(each, glossaries) for each in inputs)


def _named(each: Input, glossaries: Iterable[Mapping[str, str]]) -> Input:
    glossary = next((known for known in glossaries if each.name in known), None)
    if glossary is None:
        return each
    cautions = _SHIP_STAND_INS.get(each.name, {}) if glossary is SHIP_NAMES else {}
    stand_ins = {name: caution for names, caution in cautions.items() for name in names.split(", ")}
    return replace(each, other_names=glossary[each.name].split(", "), stand_ins=stand_ins)
