"""`els verify`: judge a logic-analyser capture, or check a live board."""

import argparse
import json
from pathlib import Path

from els.errors import Refusal
from els.threads.pitch import parse_feed, parse_thread
from els_host.board import ports
from els_host.lathes import lathefile
from els_host.outcome import FAILED, SOUND
from els_text.progress import progress_bar

_BAR_FROM_BYTES = 100_000


def configure(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "capture", nargs="?", type=Path, metavar="CAPTURE", help="a sigrok .sr, VCD or CSV file"
    )
    what.add_argument("--port", help="check the live board on this port instead")
    parser.add_argument("--lathe", metavar="L", help="a lathe file or profile")
    cut = parser.add_mutually_exclusive_group()
    cut.add_argument("--pitch", metavar="THREAD", help="what was cut: 1.5mm, '12tpi lh', M10")
    cut.add_argument("--feed", metavar="LENGTH", help="or the feed a turn: 0.1mm")
    parser.add_argument(
        "--map",
        metavar="WIRE=NAME,...",
        help="channels for step, dir, enc_a, enc_b, locked, x_step and x_dir",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw it: .png, .svg or .pdf")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    ports.add_storage(parser)


def run(args: argparse.Namespace) -> int:
    if args.port is not None:
        for flag in ("feed", "map", "plot"):
            if getattr(args, flag) is not None:
                raise Refusal("usage", f"--{flag} is for a capture; leave it out with --port")
        from els_host.verify import live_check

        return live_check.run(args)

    ports.check_storage(None, args.storage)
    from els_host.verify import capture_check
    from els_sim import captures
    from els_sim.plots import plot

    thread = None
    if args.pitch is not None:
        thread = parse_thread(args.pitch)
    elif args.feed is not None:
        thread = parse_feed(args.feed)
        if thread.per_minute_mm:
            raise Refusal("usage", "a feed per minute has no ratio to check; leave --feed out")
    lathe = lathefile.load(args.lathe).lathe if args.lathe or thread else None
    mapping = captures.parse_map(args.map or "")
    picture = None
    if args.plot:
        plot.check_path(args.plot)
        picture = plot.Plot(args.capture.name + (f", against {thread.name}" if thread else ""))
    with progress_bar("Reading the capture", _is_large(args.capture)) as progress:
        capture = captures.read(args.capture, mapping, progress)
        report = capture_check.check(capture, lathe, thread, picture, progress)
    if thread and not args.lathe:
        report.notes.insert(0, "judged on the example lathe; name yours with --lathe")
    if picture:
        picture.save(args.plot)
    print(json.dumps(report.as_json()) if args.json else report.as_text())
    return SOUND if report.verdict.ok else FAILED


def _is_large(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > _BAR_FROM_BYTES
