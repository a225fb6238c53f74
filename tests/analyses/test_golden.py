"""A result that changes without its version would leave stored days wrong and not stale."""

import json

import pytest

import goldens


@pytest.mark.parametrize("name", goldens.RECORDED)
def test_results_are_those_recorded_for_this_version(name):
    recorded, now = json.loads((goldens.FOLDER / f"{name}.json").read_text()), goldens.compute(name)
    assert now["version"] == recorded["version"], f"run python tests/goldens.py {name}"
    assert goldens.changes(recorded, now, name) == {}, "raise the version, then record anew"


def test_a_changed_result_cannot_be_recorded_under_its_old_version(tmp_path):
    recorded = goldens.compute("tariff")
    recorded["figures"]["2024-03-27 modified profiles"] *= 1.001
    (tmp_path / "tariff.json").write_text(json.dumps(recorded))
    with pytest.raises(SystemExit, match="raise its version"):
        goldens.record("tariff", tmp_path)
