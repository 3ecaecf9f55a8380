"""A short, repeatable run of each fuzz target; scripts/fuzz does the long ones."""
import os

import pytest

from programs import ROOT, run

RUNS = 20000


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "tests/fuzz").glob("*.c")))
def test_fuzz_target_runs_clean(name, tmp_path):
    done = run(ROOT / "scripts/fuzz", name, "-seed=1", f"-runs={RUNS}", "-max_total_time=30", timeout=850,
               env={**os.environ, "CORPUS": str(tmp_path)}, errors="replace")
    assert "DONE" in done.stderr
