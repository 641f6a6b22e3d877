"""What `alula plot` runs: python3 -m alula DIR [OPTIONS]."""
import argparse
import sys
from pathlib import Path

from .options import read_options
from .report import write_report
from .tables import ResultsError

BAD_INPUT, SYSTEM_FAILURE, INTERRUPTED = 2, 4, 130


def main() -> int:
    parser = argparse.ArgumentParser(prog="alula plot", description="Draw a run or a sweep, and write its report.")
    parser.add_argument("directory", metavar="DIR", type=Path)
    parser.add_argument("--movie", action="store_true", help="animate the snapshots too")
    parser.add_argument("--view", metavar="XMIN,XMAX,YMIN,YMAX", help="the part of the flow to draw")
    parser.add_argument("--limits", metavar="[FIELD=]LOW,HIGH", action="append", default=[],
                        help="the range of a field's colours")
    parser.add_argument("--format", metavar="pdf|svg", action="append", default=[],
                        help="write each figure in this format as well as PNG")
    arguments = parser.parse_args()
    try:
        options = read_options(arguments.view, arguments.limits, arguments.format)
        written = write_report(arguments.directory, arguments.movie, options)
    except ResultsError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        print(f"{error.filename or arguments.directory}: {error.strerror or error}; "
              "check the permissions and the free space, or plot a copy", file=sys.stderr)
        return SYSTEM_FAILURE
    except KeyboardInterrupt:
        return INTERRUPTED
    for path in written:
        print("Wrote", str(path).encode(errors="replace").decode())
    return 0


if __name__ == "__main__":
    sys.exit(main())
