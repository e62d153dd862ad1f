"""The order of an install, on a board that is only a dictionary of files."""

import hashlib
import itertools
from pathlib import PurePosixPath

import pytest

from els.lathe import store
from els_build import contents
from els_host.flash.install import install
from els_host.outcome import Failure
from support import lathe_with

OURS = lathe_with(motor__max_rpm=1234)
OTHER = lathe_with(motor__max_rpm=900)


class Unplugged(Exception):
    pass


class Board:
    def __init__(self, files, changes_until_unplugged=-1):
        self.held, self._left = dict(files), changes_until_unplugged
        self.folders = {str(up) for path in files for up in PurePosixPath(path).parents[:-1]}

    def _change(self):
        if not self._left:
            raise Unplugged
        self._left -= 1

    def make_folder(self, folder):
        assert folder not in self.folders
        self._enter(folder)
        self.folders.add(folder)

    def remove_folder(self, folder):
        assert self.listing(folder) == ([], [])
        self._change()
        self.folders.remove(folder)

    def _enter(self, path):
        assert path.rpartition("/")[0] in {"", *self.folders}
        self._change()

    def listing(self, folder):
        return tuple(
            [path for path in paths if path.rpartition("/")[0] == folder]
            for paths in (self.held, self.folders)
        )

    def digests(self, paths):
        return [hashlib.sha256(self.held[path]).hexdigest() for path in paths]

    def read(self, path):
        return self.held[path]

    def write(self, path, data):
        self._enter(path)
        self.held[path] = data

    def remove(self, path):
        self._change()
        del self.held[path]

    def rename(self, path, new_path):
        self._change()
        self.held[new_path] = self.held.pop(path)


def whole(lathe):
    return contents.firmware_files() | contents.lathe_files(lathe)


def older_install():
    files = {path: b"old " + data for path, data in contents.firmware_files().items()}
    return files | contents.lathe_files(OURS) | {"els/axis.py": b"stale", "notes.txt": b"mine"}


def installed(files, lathe):
    board = Board(files)
    return install(board, lathe, lambda path: None), board.held


def test_stored_jobs_and_tools_survive_an_upgrade():
    jobs = {"jobs/ball.job": b"EJOB", "tools.els": b"ETOL"}
    assert installed(older_install() | jobs, OURS)[1] == whole(OURS) | jobs | {"notes.txt": b"mine"}


def test_an_upgrade_keeps_the_settings_and_the_users_files_and_drops_our_stale_ones():
    outcome, files = installed(older_install(), OTHER)
    assert outcome.kept_settings
    assert files == whole(OURS) | {"notes.txt": b"mine"}


def test_an_upgrade_removes_modules_and_folders_that_have_moved():
    moved = ("els/lathe.mpy", "els/motion/gone.mpy", "els/boot/deep/er.mpy")
    board = Board(whole(OURS) | dict.fromkeys(moved, b"old") | {"mine/notes.txt": b"mine"})
    assert sorted(install(board, None, lambda path: None).removed) == sorted(moved)
    assert board.held == whole(OURS) | {"mine/notes.txt": b"mine"}
    assert board.folders == Board(board.held).folders


def test_an_up_to_date_board_is_not_written_to():
    board = Board(whole(OURS), changes_until_unplugged=0)
    assert install(board, None, lambda path: None).written == []


def test_another_programs_main_and_damaged_settings_are_set_aside():
    _, files = installed({"main.py": b"blink()", "settings.els": b"els 1 0\n"}, OURS)
    assert files == whole(OURS) | {"main.py.old": b"blink()", "settings.els.old": b"els 1 0\n"}


@pytest.mark.parametrize("files", [{}, {"settings.els": b"damaged"}])
def test_settings_are_never_made_up(files):
    outcome, after = installed(files, None)
    assert outcome.lathe is None
    assert after.get("settings.els") == files.get("settings.els")


def test_unplugged_at_any_point_the_board_never_starts_a_mixture_and_keeps_its_settings():
    for changes in itertools.count(1):
        board = Board(older_install(), changes)
        try:
            install(board, None, lambda path: None)
            break
        except Unplugged:
            assert "main.py" not in board.held
            assert store.decode(board.held["settings.els"])["motor.max_rpm"] == "1234"
            assert installed(board.held, None)[1] == whole(OURS) | {"notes.txt": b"mine"}
    assert changes > len(contents.firmware_files())


def test_a_file_that_reads_back_wrong_leaves_the_firmware_switched_off():
    class Worn(Board):
        def write(self, path, data):
            super().write(path, data[:-1] if path == "els/motion/carriage.mpy" else data)

    board = Worn(older_install())
    with pytest.raises(Failure, match=r"els/motion/carriage\.mpy reads back wrong"):
        install(board, None, lambda path: None)
    assert "main.py" not in board.held


def test_an_older_firmwares_settings_are_kept_as_they_are_and_gain_the_defaults():
    stored = store.encode({key: text for key, text in OURS.values.items() if key != "panel.type"})
    outcome, files = installed(older_install() | {"settings.els": stored}, OTHER)
    assert (outcome.kept_settings, files["settings.els"]) == (True, stored)
    assert outcome.lathe.values == OURS.values


def test_a_newer_firmwares_settings_are_given_up_only_for_a_named_lathe():
    stored = store.encode(OURS.values | {"coolant.pump": "on"})
    newer = older_install() | {"settings.els": stored}
    with pytest.raises(Failure, match=r"coolant\.pump.*update els"):
        install(Board(newer, changes_until_unplugged=0), None, lambda path: None)
    assert installed(newer, OTHER)[1]["settings.els.old"] == stored
