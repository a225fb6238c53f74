"""Damaged copies, backups that are copied back, and folders that cannot be written."""

import shutil

import pytest

from nightwind.market.errors import InputError, NightwindError
from nightwind.market.timeseries import TimeSeries
from nightwind.runtime.session import restore
from nightwind.warehouse.publishing import working_file

from projects import one, store

TOTAL = "SELECT sum(value) FROM series"
MORE = {"net_import": TimeSeries.of([1_704_067_200], 60, [1e6])}


def damage(path, how):
    content = bytearray(path.read_bytes())
    if how == "blocks":
        content[len(content) // 3 :: 4096] = bytes(len(content[len(content) // 3 :: 4096]))
    path.chmod(0o644)
    path.write_bytes({"cut": content[: len(content) // 2], "empty": b""}.get(how, content))


@pytest.mark.parametrize("how", ["cut", "empty", "blocks"])
@pytest.mark.parametrize("copy", [working_file, lambda project: project.warehouse])
def test_a_damaged_copy_is_rebuilt_from_the_whole_one(loaded, copy, how):
    before = one(loaded, TOTAL)
    damage(copy(loaded), how)
    store(loaded, MORE)
    assert one(loaded, TOTAL) == pytest.approx(before + 1e6)


def test_with_both_copies_damaged_the_advice_works(loaded, tmp_path):
    before, backup = one(loaded, TOTAL), shutil.copy(loaded.warehouse, tmp_path)
    damage(loaded.warehouse, "cut")
    damage(working_file(loaded), "blocks")
    with pytest.raises(InputError, match="nightwind restore PATH"):
        store(loaded, MORE)
    restore(loaded, tmp_path / backup)
    assert one(loaded, TOTAL) == pytest.approx(before)


def test_a_backup_that_is_copied_back_is_gone_on_from(loaded, tmp_path):
    before, backup = one(loaded, TOTAL), shutil.copy(loaded.warehouse, tmp_path)
    store(loaded, MORE)
    shutil.move(backup, loaded.warehouse)
    store(loaded, {})
    assert one(loaded, TOTAL) == pytest.approx(before)
    assert len(list(loaded.root.glob("warehouse.before-restore-*"))) == 1


def test_a_folder_that_cannot_be_written_gets_one_message(project):
    shutil.rmtree(project.private)
    project.private.touch()  # Permissions would not stop a test that runs as root.
    with pytest.raises(NightwindError, match=r"Cannot write in .*work on a copy"):
        store(project, MORE)
