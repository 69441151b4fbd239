"""The words that a driver reads, in one table. To translate it, keep each name in braces."""

PHRASES = {
    # What to do at a junction, and the same with the street that follows.
    "go": "Go",
    "head": "Head {compass}",
    "straight": "Go straight",
    "slight_left": "Bear left",
    "slight_right": "Bear right",
    "left": "Turn left",
    "right": "Turn right",
    "sharp_left": "Turn sharp left",
    "sharp_right": "Turn sharp right",
    "keep_left": "Keep left",
    "keep_right": "Keep right",
    "keep_middle": "Keep to the middle",
    "ranked": "{manoeuvre} (the {rank} from the left)",
    "u_turn": "Make a U-turn",
    "roundabout": "At the roundabout, take the {exit} exit",
    "roundabout_lap": "At the roundabout, go right round and take the {exit} exit in all",
    "roundabout_uncounted": "At the roundabout, take the exit",
    "onward": "Drive on",
    "onto": "{manoeuvre} onto {street}",
    "along": "{manoeuvre} along {street}",
    "to_stay": "{manoeuvre} to stay on {street}",
    "back_along": "{manoeuvre}, back along {street}",
    "u_turn_left": "{manoeuvre} to the left onto {street}",
    "u_turn_right": "{manoeuvre} to the right onto {street}",
    "again": "{words} ({time} time)",
    "becomes": "{words}, then {streets}",
    "sentence": "{words}.",
    # The work.
    "start_serving": "Start serving",
    "serve": "Serve",
    "keep_serving": "Keep serving",
    "stop_serving": "Stop serving",
    "kerb_left": "{work} the left kerb",
    "kerb_right": "{work} the right kerb",
    "both_kerbs": "{work} both kerbs",
    "lane": "{work} lane {lane} from the kerb",
    "work_on": "{work} {street}",
    "side_of": "{work} of {street}",
    "and_on": "{work}, and drive on along {street}",
    "work_at": "{work} at {street}",
    "up_to": "{work} up to {street}",
    "dump": "Unload or refill",
    "stop": "Stop",
    "stop_at": "{manoeuvre} at {street}",
    "wait": "Wait {length}, until {end}",
    "break": "Break, {length}",
    "wait_is_break": "{words} (counts as a break)",
    # Streets without a name, by their kind.
    "unnamed": "unnamed street",
    "unnamed_roundabout": "roundabout",
    "unnamed_ramp": "slip road",
    "unnamed_service": "service road",
    "unnamed_track": "track",
    "unnamed_path": "path",
    "unnamed_steps": "steps",
    "the": "the {street}",
    "towards": "{street} towards {other}",
    "dead_end": "{street} (a dead end)",
    "between_nodes": "{start} to {end}",
    "node": "node {node}",
    # On devices, where a cue has 15 bytes, and in Google Earth.
    "cue_served": "*{words}",
    "cue_exit": "Exit {exit} {street}",
    "cue_roundabout": "Exit {street}",
    "cue_dump": "Unload/refill",
    "track_leg": "{route}, leg {leg}",
    "map_start": "Start",
    "map_end": "End",
    "map_dump": "Unload or refill",
    "map_serve": "Serving",
    "map_deadhead": "Deadheading",
    "map_directions": "Directions",
    "map_unserved": "Not served",
    # Bearings, numbers and routes.
    "compass": "north north-east east south-east south south-west west north-west",
    "ordinal_1": "{number}st",
    "ordinal_2": "{number}nd",
    "ordinal_3": "{number}rd",
    "ordinal": "{number}th",
    "route": "Route {number}",
    # The route book.
    "book": "Route book",
    "book_all": "All routes",
    "book_routes": "Routes: {count}",
    "book_length": "Length",
    "book_served": "Serving",
    "book_cost": "Cost",
    "book_time": "Time",
    "book_hours": "Hours",
    "book_load": "Load",
    "book_page": "Page",
    "book_page_of": "Page {number} of {count}",
    "book_leg": "Leg {number} of {count}",
    "book_north": "N",
    "book_continued": "Continued: {street}.",
    "book_index": "Streets served, and their pages",
    "book_overview": "Numbers show where the legs begin. Solid: serve. Dashed: drive only. "
    "○ start, ■ end, △ unload or refill.",
    "book_key": "Serve where the line is solid, the number black and the row shaded. Where the "
    "line is dashed and the number white, drive only. Each leg runs from ○ to ■. Beside a "
    "direction stand how far it holds and when it begins.",
    "book_unserved": "Tasks that no route serves: {count}.",
    "book_lacks": "The route book cannot print some characters ({scripts}), and shows a mark in "
    "their place. The .html and .csv outputs have the names in full.",
    "book_signs": "signs",
}


def say(key: str, **parts: object) -> str:
    return PHRASES[key].format(**parts)


def ordinal(number: int) -> str:
    key = f"ordinal_{number % 10}"
    return say(key if key in PHRASES and number % 100 // 10 != 1 else "ordinal", number=number)


def compass(heading: float) -> str:
    return say("compass").split()[round(heading / 45) % 8]
