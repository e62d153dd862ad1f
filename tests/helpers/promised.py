"""Compares what a release said with what is said today."""

from pathlib import Path

import pytest

from support import els

# Sentences may be reworded, the version rises, and nobody was promised the time that a line takes.
ONLY_THE_TYPE = {"problems", "check", "version", "time_s", "took_s"}
# With the spindle running, these move with the moment at which each line is typed.
NEARLY = {".counts", ".passes.begin_s", ".passes.end_s", ".passes.rpm"}


def parts(line):
    """All that a program may rely on in a console line."""
    words = line.partition(": ")[0].split()
    pairs = dict(word.split("=", 1) for word in words if "=" in word)
    return {"words": " ".join(word for word in words if "=" not in word), **pairs}


def broken(old, new, path=""):
    """Where `new` no longer gives what `old` gave. It may give more."""
    name = path.rpartition(".")[2]
    if name in ONLY_THE_TYPE:
        return [] if isinstance(new, type(old)) else [path]
    if name == "reply":
        old, new = parts(old), parts(new)
    if path == ".lathes":  # there may be more profiles
        old, new = ({row["profile"]: row for row in rows} for rows in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{path}.{key} is gone" for key in old if key not in new]
        for key in old.keys() & new.keys():
            found += broken(old[key], new[key], f"{path}.{key}")
        return found
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [what for pair in zip(old, new, strict=True) for what in broken(*pair, path)]
    if path in NEARLY and not isinstance(old, str):
        old = pytest.approx(old, rel=0.005, abs=0.001)
    same = new == (pytest.approx(old) if isinstance(old, float) else old)
    return [] if same else [f"{path} was {old}, and is {new}"]


def broken_replies():
    """Of console.els on lathe.toml, against console.txt, all in the current folder."""
    lines, run = [], els("sim", "--script", "console.els", "--lathe", "lathe.toml", "--json")
    for said in run.json["console"]:
        lines += [f"> {said['sent']}"] * (said["sent"] is not None) + [said["reply"]]
    then = Path("console.txt").read_text(encoding="utf-8").splitlines()
    return broken([parts(line) for line in then], [parts(line) for line in lines])
