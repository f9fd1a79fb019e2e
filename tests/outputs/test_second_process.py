import pytest

from gis.core.workers import using_workers
from outputs import second_process as module
from outputs.second_process import second_process
from outputs.write import write_outputs
from reedbed import InputError
from tests.builders import inventory

SITE = {"type": "SF", "population": 100, "lon": 10, "lat": 51}
FORMATS = ["maps", "pdf"]


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.mark.slow
def test_it_draws_the_same_bytes_and_if_it_fails_the_run_draws_them(tmp_path, monkeypatch):
    ended = {}
    for name, start in {"sound": module.START, "broken": "raise SystemExit(3)"}.items():
        monkeypatch.setattr(module, "START", start)
        with using_workers(2), second_process(FORMATS, 2) as second:
            write_outputs(
                inventory([SITE], language="fr"), tmp_path / name, FORMATS, [], print, second
            )
        ended[name] = second.process.returncode
    assert ended == {"sound": 0, "broken": 3}
    assert files(tmp_path / "sound") == files(tmp_path / "broken")
    assert (tmp_path / "sound" / "maps" / "sites.png").is_file()


@pytest.mark.parametrize(("formats", "cores"), [(["csv"], 2), (["pdf"], 2), (None, 1)])
def test_a_small_job_or_a_single_core_starts_none(formats, cores):
    with second_process(formats, cores) as second:
        assert second is None


def test_last_years_results_are_never_replaced(tmp_path):
    write_outputs(inventory([SITE]), tmp_path / "old", ["csv"], [], print)
    later = inventory([SITE], review={"previous": tmp_path / "old"})
    with pytest.raises(InputError, match="last year's results"):
        write_outputs(later, tmp_path / "old", ["csv"], [], print)
