import json
import os

import pytest

from relcalc.errors import InputError
from relcalc.files import read_tree
from relcalc.runs.output_folder import FILE_LIST, claimed, is_complete, publish


def contents(folder):
    return {name: content for name, content in read_tree(folder).items() if name != FILE_LIST}


def test_only_its_own_unedited_files_are_removed(tmp_path):
    publish({"a": b"1", "t/old": b"1", "t/edited": b"1"}, tmp_path, "run x")
    (tmp_path / "t/mine").write_bytes(b"mine")
    (tmp_path / "t/edited").write_bytes(b"mine")
    publish({"a": b"2"}, tmp_path, "run x")
    assert contents(tmp_path) == {"a": b"2", "t/mine": b"mine", "t/edited": b"mine"}


def test_a_users_file_and_another_chapters_run_are_not_overwritten(tmp_path):
    publish({"a": b"1"}, tmp_path, "run x")
    (tmp_path / "b").write_bytes(b"mine")
    with pytest.raises(InputError, match="not written by relcalc"):
        publish({"a": b"2", "b": b"2"}, tmp_path, "run x")
    with pytest.raises(InputError, match="relcalc run x"):
        publish({"a": b"2"}, tmp_path, "run y")
    with pytest.raises(InputError, match="is a file"):
        publish({"a": b"2"}, tmp_path / "b/below", "run x")
    assert contents(tmp_path) == {"a": b"1", "b": b"mine"}


def test_a_failure_half_way_puts_the_earlier_files_back(tmp_path, monkeypatch):
    publish({"a": b"1", "b": b"1"}, tmp_path, "run x")
    replace = os.replace

    def locked(source, target):
        if source.parts[-2:] == ("new", "b"):
            raise PermissionError("b is locked")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(PermissionError):
        publish({"a": b"2", "b": b"2"}, tmp_path, "run x")
    assert contents(tmp_path) == {"a": b"1", "b": b"1"}


def test_a_list_that_points_outside_the_folder_is_not_followed(tmp_path):
    (tmp_path / FILE_LIST).write_text(
        json.dumps({"format": 1, "files": {"../mine": ""}}), encoding="utf-8"
    )
    with pytest.raises(InputError, match="damaged"):
        publish({"a": b"1"}, tmp_path, "run x")


def test_complete_means_the_same_key_and_intact_files(tmp_path):
    assert not is_complete(tmp_path, "k")
    publish({"a": b"1"}, tmp_path, "run x", key="k")
    assert is_complete(tmp_path, "k")
    assert not is_complete(tmp_path, "other")
    (tmp_path / "a").write_bytes(b"")
    assert not is_complete(tmp_path, "k")


def test_an_edited_file_is_kept_beside_the_new_one(tmp_path, capsys):
    for number in (b"1", b"2", b"3"):
        publish({"t/a.csv": number}, tmp_path, "run x")
        assert (tmp_path / "t/a.csv").read_bytes() == number
        (tmp_path / "t/a.csv").write_bytes(b"mine" + number)
    assert contents(tmp_path)["t/a.edited.csv"] == b"mine1"
    assert contents(tmp_path)["t/a.edited2.csv"] == b"mine2"
    assert "a.csv had been edited; that copy is now a.edited.csv" in capsys.readouterr().err


def test_a_folder_has_one_writer_and_no_trace_of_the_lock(tmp_path):
    folder = tmp_path / "new/out"
    with claimed(folder, "run x", []):
        for _ in range(2):  # the refused run must not free the folder
            with pytest.raises(InputError, match="Another relcalc"), claimed(folder, "run x", []):
                pass
    assert list(tmp_path.iterdir()) == []
