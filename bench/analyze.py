"""Times `analyze` on the built-in models, on age16, and on a model of 6,400 compartments."""

import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from scale import MODEL

ROOT = Path(__file__).parent.parent


def best_seconds(command: list[str], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - began)
    return min(times)


def analyses(binary: str) -> None:
    print("Analysis: milliseconds for the whole process, and the aim")
    with TemporaryDirectory() as folder:
        regions = Path(folder) / "regions.epi"
        regions.write_text(MODEL.format(regions=100, seed=1))
        cases = [(path, 100) for path in sorted((ROOT / "models").glob("*.epi"))]
        for path, aim in [*cases, (ROOT / "bench/models/age16.epi", 1000), (regions, 10_000)]:
            seconds = best_seconds([binary, "analyze", str(path), "--format", "json"], rounds=3)
            print(f"{path.stem:>22}{1e3 * seconds:>11.1f}{aim:>11}", flush=True)
    print()
