"""Speed and memory, each as a ratio to a baseline measured in the same run. `nox -s bench` runs this."""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks.growth import growth
from tests.benchmarks.readers import readers
from tests.benchmarks.speeds import engine, oracle

if __name__ == "__main__":
    parts = {part.__name__: part for part in (engine, growth, oracle, readers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all unless given")
    with tempfile.TemporaryDirectory() as scratch:
        for name in parser.parse_args().parts or parts:
            parts[name](Path(scratch))
