"""Check that two builds, on different libraries, give the same forces on a post in a lid-driven box.

    python3 tests/build/compare_stacks.py BUILD OTHER_BUILD
"""
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "runs"))
import harness  # noqa: E402

CASE = Path(__file__).resolve().with_name("post-in-box.yaml")
TOLERANCE = 1e-8


def forces(build, ranks):
    """The time, cd and cl of every step."""
    launcher = re.search(r"^MPIEXEC_EXECUTABLE:\w+=(.*)$", (build / "CMakeCache.txt").read_text(), re.MULTILINE)[1]
    harness.EXECUTABLE, harness.MPIEXEC = str(build.resolve() / "alula"), [launcher]
    with tempfile.TemporaryDirectory() as directory, harness.Alula(directory) as alula:
        history = alula.run(CASE, ranks=ranks).history
    return np.array([history[name] for name in ("time", "cd", "cl")])


def main(first, second):
    for ranks in 1, 2:
        ours, theirs = forces(Path(first), ranks), forces(Path(second), ranks)
        if ours.shape != theirs.shape:
            sys.exit(f"{first} took {ours.shape[1]} steps, and {second} {theirs.shape[1]}")
        difference = np.abs(ours - theirs).max()
        print(f"ranks: {ranks}, last cd: {ours[1, -1]:.10g}, largest difference: {difference:.2g}")
        if not difference <= TOLERANCE:
            sys.exit(f"{first} and {second} differ by more than {TOLERANCE}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
