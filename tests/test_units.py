"""Runs each cmocka program of tests/unit."""
import pytest

from programs import BUILD, ROOT, run


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "tests/unit").glob("*.c")))
def test_unit(name, tmp_path):
    done = run(BUILD / "tests" / f"unit-{name}", status=None, cwd=tmp_path, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "[       OK ]" in done.stdout
