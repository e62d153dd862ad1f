"""A trace, saved as each kind of logic analyser would save it. Channel k is bit k."""

import zipfile

import numpy as np

NAMES = ("enc_a", "enc_b", "step", "dir")


def saleae_csv(changes, names=NAMES, begin_ns=-5_000_000):
    rows = ["Time [s]," + ",".join(names)]
    for time_ns, levels in zip(changes.time_ns.tolist(), changes.levels.tolist(), strict=True):
        bits = ",".join(str(levels >> bit & 1) for bit in range(len(names)))
        rows.append(f"{(time_ns + begin_ns) / 1e9:.9f},{bits}")
    return "\n".join(rows) + "\n"


def sigrok_vcd(changes, names=NAMES):
    codes = '!"#$%&('[: len(names)]
    lines = ["$version libsigrok $end", "$timescale 100 ps $end", "$scope module libsigrok $end"]
    lines += [f"$var wire 1 {code} {name} $end" for code, name in zip(codes, names, strict=True)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    before = ~int(changes.levels[0])
    for time_ns, levels in zip(changes.time_ns.tolist(), changes.levels.tolist(), strict=True):
        changed = [(bit, code) for bit, code in enumerate(codes) if (levels ^ before) >> bit & 1]
        lines.append(" ".join([f"#{time_ns * 10}"] + [f"{levels >> n & 1}{c}" for n, c in changed]))
        before = levels
    return "\n".join(lines) + "\n"


def write_session(path, changes, names=NAMES, first_probe=1, part_bytes=1 << 20):
    """Sampled at 1 MHz."""
    unit = (first_probe + len(names) + 6) // 8
    held = np.diff(changes.time_ns // 1000, append=changes.time_ns[-1] // 1000 + 1)
    data = np.repeat(changes.levels.astype(f"<u{unit}") << first_probe - 1, held).tobytes()
    probes = "".join(f"probe{n}={name}\n" for n, name in enumerate(names, first_probe))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            f"[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nunitsize={unit}\n{probes}",
        )
        for number, begin in enumerate(range(0, len(data), part_bytes), 1):
            archive.writestr(f"logic-1-{number}", data[begin : begin + part_bytes])
    return path
