"""`python -m tests.audit.source FOLDER`: leave the translation and every file for Coq there, to mend a proof in."""

import sys
from pathlib import Path

from proofs_checks.formal import building, coq
from proofs_checks.formal.source.translate import as_file, translate

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    texts = building.read_sources(building.FOLDER) | {"Source": as_file(translate())}
    for name in texts:
        (folder / f"{name}.vo").unlink(missing_ok=True)
    errors = building.Build(coq.version(), 2, False, lambda share, now: print(now)).run(folder, texts)
    sys.exit(next(map(str, errors.values()), None))
