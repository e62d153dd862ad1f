"""`els lathes`: the profiles that come with the program."""

import argparse
import json
import re
from collections.abc import Mapping

from els.errors import Refusal, nearest
from els_build import resources
from els_host.lathes import lathefile
from els_host.lathes.lathe_writer import spelt
from els_host.outcome import SOUND
from els_host.shop.figures import table
from els_text.textfile import read_text

_COLUMNS = {
    "profile": "Profile",
    "name": "Lathe",
    "screw": "Screw",
    "encoder_ppr": "Encoder",
    "steps_per_rev": "Steps",
    "motor_gearing": "Gearing",
    "cross_slide": "Cross-slide",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", nargs="?", metavar="PROFILE", help="print this profile's file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    profiles = lathefile.profiles()
    if args.profile is not None:
        if args.profile.lower() not in profiles:
            guess = nearest(args.profile.lower(), profiles)
            raise Refusal("bad_file", f"there is no profile {args.profile}; the nearest is {guess}")
        profiles = [args.profile.lower()]
    if args.json:
        print(json.dumps({"lathes": [_summary(profile) for profile in profiles]}))
    elif args.profile:
        print(_text(profiles[0]), end="")
    else:
        rows: list[Mapping[str, object]] = [_COLUMNS, *map(_summary, profiles)]
        cells = [[str(row[key] or "") for key in _COLUMNS] for row in rows]
        print(table(cells, "<" * len(_COLUMNS)))
        print("\nEach is a starting point. els lathes PROFILE says which figures you must check.")
    return SOUND


def _text(profile: str) -> str:
    return read_text(resources.LATHES / f"{profile}.toml")


def _summary(profile: str) -> dict[str, str | int | None]:
    text = _text(profile)
    lathe = lathefile.parse(text, resources.LATHES / f"{profile}.toml").lathe
    x_screw = spelt("cross_slide.pitch", lathe.values["cross_slide.pitch"])
    check = re.search(r"^# Check:(.*\n(?:#.*\n)*)", text, re.MULTILINE)
    return {
        "profile": profile,
        "name": lathe.name,
        "screw": spelt("leadscrew.pitch", lathe.values["leadscrew.pitch"]),
        "encoder_ppr": int(lathe.values["spindle.encoder_ppr"]),
        "steps_per_rev": int(lathe.values["motor.steps_per_rev"]),
        "motor_gearing": lathe.values["motor.gearing"],
        "cross_slide": x_screw if lathe.cross_slide else None,
        "check": " ".join(check[1].replace("#", "").split()) if check else "everything.",
    }
