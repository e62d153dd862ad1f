"""The mutation check: `python tests/mutate.py [planner | cycles | core1 | core1/steps ...]`.

It breaks the firmware in one small way at a time, in memory, and lists the breaks that no test
notices. A break meets only the tests that reach its statement, the likeliest for their cost first.
It takes many minutes, so CI does not run it. With `--record FILE`, a later run takes up only what
is left: the survivors, against the tests that they have not met.
"""

import argparse
import json
import os
import signal
import sys
import time
from collections import Counter
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol
from breaks import FIRMWARE, Module, broken, broken_otherwise

ROOT = Path(__file__).resolve().parents[1]
PLANNER = ["mailbox/gear", "mailbox/orders"]
PLANNER += [f"motion/{name}" for name in ("helix", "ramps", "engagement", "glide", "reversal")]
GROUPS = {"planner": PLANNER} | {
    folder: sorted(f"{folder}/{path.stem}" for path in (FIRMWARE / folder).glob("[a-z]*.py"))
    for folder in ("core1", "cycles", "fittings")
}
TESTS = [f"firmware/{name}" for name in ("core1", "mailbox", "motion", "cycles", "fittings")]
TESTS += ["firmware/console", "firmware/panel/test_panel_cycles.py", "host/console/test_cycles.py"]
HANG_S, HANG_FACTOR = 3, 5  # of processor time, so that a busy machine makes no hang
BLOCKED_S = 600


def in_a_child(work):
    """What the generator `work` yields there, until it ends or is killed."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            for result in work:
                os.write(writing, json.dumps(result).encode() + b"\n")
        except Exception as error:
            os.write(writing, json.dumps({"error": repr(error)}).encode() + b"\n")
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, encoding="utf-8") as pipe:
        results = [json.loads(line) for line in pipe]
    os.waitpid(child, 0)
    if errors := [result["error"] for result in results if "error" in result]:
        raise RuntimeError(errors[0])
    return results


def outcome(item, most_s):
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(BLOCKED_S)
    signal.setitimer(signal.ITIMER_PROF, most_s)
    outcomes = {report.outcome for report in runtestprotocol(item, log=False)}
    return next(name for name in ("failed", "skipped", "passed") if name in outcomes)


class Check:
    """A pytest plugin, which takes over once the tests are collected."""

    def __init__(self, args):
        self.args, self.missed = args, 0
        self.tests, self.verdicts = {}, {}
        self.kills = Counter()  # by test, and by function, module or "" for all
        if args.record and args.record.exists():
            for line in args.record.read_text(encoding="utf-8").splitlines():
                self.learn(json.loads(line))

    def learn(self, row):
        if "test" in row:
            self.tests[row["test"]] = row | {"reach": set(row["reach"])}
        else:
            self.verdicts[row["break"]] = row
            self.kills.update((row["by"], scope) for scope in row["scopes"])

    def keep(self, row):
        self.learn(row)
        if self.args.record:
            with self.args.record.open("a", encoding="utf-8") as record:
                print(json.dumps(row), file=record)

    def survey(self, modules):
        """Each test has a child of its own, so that none gains by what another has cached."""

        def measure(name):
            reached.clear()
            began_s = time.process_time()
            result = outcome(self.items[name], BLOCKED_S)
            yield {"outcome": result, "cost_s": time.process_time() - began_s, "reach": [*reached]}

        def measure_all():
            for module in modules:
                module.probe(reached)
            Module.probe_follower(modules)
            for name in self.items:
                if name not in self.tests:
                    (row,) = in_a_child(measure(name))
                    assert row["outcome"] != "failed", f"{name} fails with nothing broken"
                    self.keep(row | {"test": name})
                    yield row | {"test": name}

        reached = set()
        for row in in_a_child(measure_all()):
            self.learn(row)

    def to_meet(self, break_, met):
        def promise(name):
            function, module, anywhere = (self.kills[name, scope] for scope in break_.scopes)
            return (1 + 30 * function + 5 * module + anywhere / 4) / self.tests[name]["cost_s"]

        reaching = [name for name in self.items if break_.places & self.tests[name]["reach"]]
        cases, worth = Counter(name.partition("[")[0] for name in met), {}
        for name in sorted(set(reaching) - set(met), key=lambda name: (-promise(name), name)):
            test = name.partition("[")[0]
            cases[test] += 1  # where one case of a test has passed, the next is likely to
            worth[name] = promise(name) / cases[test] ** 2
        return sorted(worth, key=worth.get, reverse=True)

    def attempt(self, break_):
        """Gives the test that notices it, if any; and how many more the cap has left out."""

        def run():
            break_.make()
            for name in names:
                result = outcome(self.items[name], HANG_S + HANG_FACTOR * costs_s[name])
                yield {"failed": result == "failed"}
                if result == "failed":
                    return

        old = self.verdicts.get(break_.name, {"by": None, "met": []})
        if old["by"]:
            return old["by"], 0
        costs_s = {name: self.tests[name]["cost_s"] for name in self.to_meet(break_, old["met"])}
        names, left_s = [], self.args.cap
        for name, cost_s in costs_s.items():
            if cost_s <= left_s:
                names.append(name)
                left_s -= cost_s
        results = in_a_child(run()) if names else []
        passed = sum(not result["failed"] for result in results)
        by = names[passed] if passed < len(names) else None
        row = {"break": break_.name, "scopes": break_.scopes, "by": by}
        row |= {
            "hung": bool(by) and passed == len(results),
            "met": [] if by else old["met"] + names,
        }
        self.keep(row)
        return by, len(costs_s) - len(names)

    def pytest_runtestloop(self, session):
        assert not session.testsfailed, "some tests cannot be collected"
        self.items = {item.nodeid: item for item in session.items}
        modules = {name: Module(name) for names in GROUPS.values() for name in names}
        Module.paste()
        self.survey(modules.values())
        tried, breaking = 0, broken_otherwise if self.args.calls else broken
        for name in (name for asked in self.args.modules for name in GROUPS.get(asked, [asked])):
            breaks = list(modules[name].breaks(breaking))
            for break_ in breaks[self.args.skip :: self.args.every]:
                if self.args.only and str(break_.line) not in self.args.only.split(","):
                    continue
                by, unmet = self.attempt(break_)
                tried, self.missed = tried + 1, self.missed + (not by)
                if not by:
                    met = len(self.verdicts[break_.name]["met"])
                    counts = f"passed {met} of {met + unmet} tests"
                    print(f"{name}.py:{break_.line}: {break_.change}  ({counts})", flush=True)
        print(f"{tried - self.missed} of {tried} breaks were noticed", flush=True)
        return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=list(GROUPS))
    parser.add_argument("--every", type=int, default=1, help="try only each Nth break")
    parser.add_argument("--skip", type=int, default=0, help="after skipping so many")
    parser.add_argument("--only", help="only the breaks on these lines")
    parser.add_argument("--calls", action="store_true", help="drop calls, and swap min and max")
    parser.add_argument("--cap", type=float, default=1e9, help="seconds of tests for one break")
    parser.add_argument("--record", type=Path, help="keep the results here, and go on from them")
    check = Check(parser.parse_args())
    known = [*GROUPS, *(name for names in GROUPS.values() for name in names)]
    if unknown := [name for name in check.args.modules if name not in known]:
        parser.error(f"{unknown[0]} is not one of {', '.join(known)}")
    options = ["-qq", "-n0", "--tb=no", "--capture=sys", "-p", "no:warnings", "-m", "not board"]
    options += ["-p", "no:cacheprovider", "--hypothesis-profile=first_failure"]
    status = pytest.main([*options, *(str(ROOT / "tests" / name) for name in TESTS)], [check])
    return status or bool(check.missed)


if __name__ == "__main__":
    sys.exit(main())
