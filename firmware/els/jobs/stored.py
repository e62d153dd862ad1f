"""A job in the flash: its name, and whether it is whole and fit for this lathe."""

from array import array
from binascii import crc32

from els.errors import Refusal
from els.exact import units
from els.interface import JobFile, JobFiles
from els.lathe.figures import Lathe
from els.tables import messages as m
from els.tables import records as r

_BLOCK_BYTES = 1024


def job_name(text: str) -> str:
    """As the console spells it, which any file system can too."""
    name = units.escape(units.unescape(text))
    for sign in units.letters(',/\\:*?"<>|'):
        name = name.replace(sign, f"%{ord(sign):02X}")
    if not 0 < len(name) <= r.LONGEST_JOB_NAME or name.lower() in ("off", "none"):
        raise Refusal(m.BAD_JOB_NAME, text[:24], r.LONGEST_JOB_NAME)
    return name


def job_names(files: JobFiles) -> list[str]:
    return sorted(
        name[: -len(r.JOB_SUFFIX)] for name in files.names() if name.endswith(r.JOB_SUFFIX)
    )


def stored_as(files: JobFiles, name: str) -> str | None:
    """Capitals do not tell two jobs apart."""
    for stored in job_names(files):
        if stored.lower() == name.lower():
            return stored
    return None


def find_job(files: JobFiles, text: str) -> str:
    name = stored_as(files, job_name(text))
    if name is None:
        raise Refusal(m.UNKNOWN_JOB, text[:24])
    return name


def fingerprint(lathe: Lathe) -> int:
    """Of all the settings on which a job's records rest."""
    figures: list[object] = [lathe.counts_per_spindle_turn]
    for drive in lathe, lathe.cross_slide or lathe:
        figures += [drive.steps_per_mm, drive.steps_per_full_step, drive.backlash_steps]
        figures += [
            drive.steps_per_rev * drive.max_rpm,
            drive.acceleration_steps_s2,
            drive.pulse_ns,
        ]
    return int(crc32(" ".join(str(figure) for figure in figures).encode())) >> 2


def checked_header(file: JobFile, name: str) -> "array[int]":
    """Reads all of the file."""
    header = array("I", bytes(4 * r.HEADER_WORDS))
    size = file.readinto(header)
    if header[r.MAGIC] == r.JOB_MAGIC and not 1 <= header[r.FORMAT] <= r.JOB_FORMAT:
        raise Refusal(m.JOB_TOO_NEW, name)
    checksum = crc32(bytes(header)[4 * r.FINGERPRINT :])
    block = memoryview(bytearray(_BLOCK_BYTES))
    while True:
        count = file.readinto(block)
        if not count:
            break
        checksum, size = crc32(block[:count], checksum), size + count
    is_whole = size == 4 * (r.HEADER_WORDS + header[r.RECORDS] * r.RECORD_WORDS)
    if header[r.MAGIC] != r.JOB_MAGIC or checksum != header[r.CHECKSUM] or not is_whole:
        raise Refusal(m.JOB_DAMAGED, name)
    return array("i", bytes(header))
