"""Whatever goes wrong, the other regions are built, or the previous site stays whole."""

import errno
import os
import signal

import psutil
import pytest

from epipress import InputError
from epipress.pipeline.storing import output
from tests.toy_site import wait_until

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
ONLY_BIRCH_FAILS = {"alder": "ok", "birch": "failed", "cedar": "ok", "damson": "ok"}


def reason(site):
    return next(row["reason"] for row in site.rows("status") if row["region"] == "birch")


def test_a_failure_is_recorded_shown_and_tried_again(toy_site, caplog):
    toy_site.trap("birch", "raise")
    assert toy_site.build().failed == 1
    assert toy_site.statuses() == ONLY_BIRCH_FAILS
    assert "no people" in reason(toy_site)
    assert b"no people" in toy_site.files()["regions/birch/index.html"]
    assert "__init__.py, line" in caplog.text
    assert not any(os.fsencode(toy_site.folder) in content for content in toy_site.files().values())
    toy_site.disarm("birch")
    assert (toy_site.build().fitted, toy_site.statuses()["birch"]) == (1, "ok")


def test_a_failure_is_an_error_only_under_strict_and_a_withheld_estimate_never(toy_site):
    toy_site.trap("alder", "withhold")
    toy_site.build(strict=True)
    assert toy_site.rows("status")[0]["reason"] == "Too quiet to tell."
    toy_site.trap("birch", "raise")
    toy_site.write_counts(days=21)
    with pytest.raises(InputError, match="--strict"):
        toy_site.build(strict=True)


def test_a_worker_that_dies_fails_that_task_alone(toy_site):
    toy_site.trap("birch", "die")
    toy_site.trap("cedar", "die once")
    toy_site.build(jobs=2)
    assert toy_site.statuses() == ONLY_BIRCH_FAILS
    assert "died" in reason(toy_site)


def test_no_worker_outlives_a_build_whether_it_ends_well_or_on_bad_data(toy_site):
    before = set(psutil.Process().children())
    toy_site.build(jobs=2)
    assert set(psutil.Process().children()) <= before
    toy_site.write("content/counts.csv", "date,region,new_cases\n")
    with pytest.raises(InputError):
        toy_site.build(jobs=2)
    assert set(psutil.Process().children()) <= before


def test_a_task_that_overruns_fails_alone(toy_site):
    toy_site.trap("birch", "hang")
    toy_site.build(time_limit=10)
    assert toy_site.statuses() == ONLY_BIRCH_FAILS
    assert "time limit of 10 seconds" in reason(toy_site)


@posix_only
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_a_stopped_build_leaves_the_site_whole_and_its_work_for_the_next(toy_site, how):
    toy_site.build()
    before, known = toy_site.files(), len(list(toy_site.cache.glob("results/*/*")))
    toy_site.write_counts(days=21)
    toy_site.trap("damson", "hang")
    with toy_site.started("build", "--jobs", 2) as build:
        worker = psutil.Process(toy_site.sprung("damson")[0])
        # A fit, a section and a page for each of the other three.
        wait_until(lambda: len(list(toy_site.cache.glob("results/*/[0-9a-f]*"))) >= known + 9)
        build.send_signal(getattr(signal, how))
        errors = build.communicate(timeout=120)[1]
    assert build.returncode != 0
    assert "Traceback" not in errors
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    assert toy_site.files() == before
    toy_site.disarm("damson")
    assert toy_site.build().fitted == 1
    assert not list(toy_site.folder.glob(".output.epipress-[dno]*"))


def test_a_full_disk_leaves_the_site_whole_and_the_work_for_the_next(toy_site, monkeypatch):
    toy_site.build()
    before, write = toy_site.files(), output.write_anywhere

    def write_until_full(file, content):
        if file.endswith("summary.csv"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), file)
        return write(file, content)

    toy_site.write_counts(days=21)
    with monkeypatch.context() as patch:
        patch.setattr(output, "write_anywhere", write_until_full)
        with pytest.raises(InputError, match="Free some disk space"):
            toy_site.build()
    assert toy_site.files() == before
    assert toy_site.build().fitted == 0
    assert toy_site.values()["alder"] == 210


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("content/counts.csv", "date,region,new_cases\n2020-03-01,Alder,1\n2020-03-02,Alder,lots\n", r"counts.csv.* 3"),
        ("content/site.toml", "title = unquoted", r"site.toml.*line 1"),
        ("models/toy/__init__.py", "\nimport nowhere", r"__init__.py, line 2.*nowhere"),
        ("models/toy/__init__.py", "", r"must set model = Model"),
        ("models/toy/section.md", "{% if %}", r"section.md.*line 1"),
    ],
    ids=["counts", "configuration", "model", "no model", "template"],
)
def test_bad_input_is_named_and_leaves_the_site_whole(toy_site, file, text, message):
    toy_site.build()
    before = toy_site.files()
    toy_site.write(file, text)
    with pytest.raises(InputError, match=message):
        toy_site.build()
    assert toy_site.files() == before


def test_two_builds_into_one_folder_take_turns(toy_site, tmp_path):
    toy_site.trap("alder", "hang")
    with toy_site.started("build", "--jobs", 1) as first:
        toy_site.sprung("alder")
        with toy_site.started("build", "--jobs", 1, "--region", "Birch") as second:
            assert "Waiting" in second.stderr.readline()
            toy_site.disarm("alder")
            assert (first.wait(120), second.wait(120)) == (0, 0)
    toy_site.build(regions="Birch", output=tmp_path / "alone")
    assert toy_site.files() == toy_site.files(tmp_path / "alone")


@pytest.mark.parametrize(
    ("counts", "message"), [({"days": 19}, "earlier than the last build's"), ({"regions": ["Alder"]}, "lost 3 of")]
)
@pytest.mark.parametrize("output_kept", [True, False], ids=["on a desk", "on a CI runner"])
def test_data_that_shrink_are_a_warning_or_under_strict_an_error(toy_site, caplog, counts, message, output_kept):
    toy_site.build()
    if not output_kept:
        toy_site.output.rename(toy_site.folder / "deployed")
    toy_site.write_counts(**counts)
    with pytest.raises(InputError, match=message):
        toy_site.build(strict=True)
    assert toy_site.output.exists() == output_kept
    toy_site.build()
    assert message in caplog.text
    toy_site.build(strict=True)
