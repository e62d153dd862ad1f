"""sigrok's session file, .sr: a zip of an INI file and the raw samples, in numbered parts."""

import configparser
import contextlib
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from els_sim.captures import source
from els_sim.captures.source import Progress, Rows, bad

_LARGEST_METADATA_BYTES = 1 << 20
_WIDEST_SAMPLE_BYTES = 64
_ZIP_FAULTS = (  # zipfile lets each of these through for some kind of damage
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError, OverflowError),
)


class SigrokFile(source.Source):
    def __init__(self, path: Path) -> None:
        self._path = path
        with self._opened() as archive:
            source.check_size(path, sum(part.file_size for part in archive.infolist()), " unpacked")
            device = self._device(archive)
            stem = re.escape(device["capturefile"])
            numbered = {
                int(found[1] or 0): part
                for part in archive.infolist()
                if (found := re.fullmatch(stem + r"(?:-([0-9]{1,9}))?", part.filename))
            }
        if not numbered or max(numbered) - min(numbered) >= len(numbered) or min(numbered) > 1:
            raise bad(path, "some or all of its samples are missing; save the capture again")
        self._parts = [numbered[number] for number in sorted(numbered)]
        unit = device.get("unitsize", "1")
        self._unit = int(unit) if re.fullmatch("[0-9]{1,2}", unit) else 0
        probes = {
            int(found[1]) - 1: name
            for key, name in device.items()
            if (found := re.fullmatch("probe([1-9][0-9]{0,2})", key))
        }
        if not 0 < self._unit <= _WIDEST_SAMPLE_BYTES:
            raise bad(path, f"its samples cannot have a unitsize of {unit[:24]}; save it again")
        # The names are the analyser's, but the unit size may be that of the bytes that it sent.
        self._bits = [bit for bit in probes if bit < 8 * self._unit]
        self.names = [probes.pop(bit) for bit in self._bits]
        self.unsampled = list(probes.values())
        self.sample_ns = source.sample_period_ns(device.get("samplerate", ""))
        self.timed = self.sample_ns is not None

    @contextlib.contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._path) as archive:
                yield archive
        except _ZIP_FAULTS as error:
            raise bad(self._path, f"it is damaged or cut short ({error}); save it again") from None

    def _device(self, archive: zipfile.ZipFile) -> dict[str, str]:
        if "metadata" not in archive.namelist():
            raise bad(self._path, "it is a zip, but no sigrok session; export it as CSV or VCD")
        with archive.open("metadata") as file:
            text = file.read(_LARGEST_METADATA_BYTES).decode("utf-8-sig", "replace")
        metadata = configparser.ConfigParser(interpolation=None, strict=False)
        with contextlib.suppress(configparser.Error):
            metadata.read_string(text)
            for section in metadata.values():
                if "capturefile" in section:
                    return dict(section)
        raise bad(self._path, "its metadata names no logic samples; capture digital channels")

    def rows(self, channels: Sequence[int], progress: Progress) -> Iterator[Rows]:
        bits = [divmod(self._bits[channel], 8) for channel in channels]
        begin = 0
        for samples in self._samples(progress):
            changed = np.zeros(len(samples), bool)
            for byte in {byte for byte, _ in bits}:
                mask = sum({1 << bit for other, bit in bits if other == byte})
                column = samples[:, byte] & mask
                changed[1:] |= column[1:] != column[:-1]
            changed[0] = changed[-1] = True
            kept = np.flatnonzero(changed)
            samples, levels = samples[kept], np.zeros(len(kept), np.uint32)
            for place, (byte, bit) in enumerate(bits):
                levels |= (samples[:, byte] >> bit & 1).astype(np.uint32) << place
            ticks = kept.astype(np.int64) + begin
            yield source.to_ns(ticks, self.sample_ns or Fraction(1), self._path), levels
            begin += len(changed)

    def _samples(self, progress: Progress) -> Iterator[NDArray[np.uint8]]:
        total, done, data = sum(part.file_size for part in self._parts), 0, b""
        with self._opened() as archive:
            for part in self._parts:
                with archive.open(part) as file:
                    while more := file.read(source.BLOCK_BYTES):
                        data, done = data + more, done + len(more)
                        whole = len(data) - len(data) % self._unit
                        if whole:
                            yield np.frombuffer(data, np.uint8, whole).reshape(-1, self._unit)
                        data = data[whole:]
                        progress(done / total)
