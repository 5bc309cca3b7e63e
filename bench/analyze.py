"""Times `analyze` on the built-in models, on age16, and on a model of 6,400 compartments."""

from pathlib import Path
from tempfile import TemporaryDirectory

from scale import MODEL
from timing import Epidtm

ROOT = Path(__file__).parent.parent


def analyses(binary: str) -> None:
    print("Analysis: milliseconds for the whole process, and the aim")
    with TemporaryDirectory() as folder:
        regions = Path(folder) / "regions.epi"
        regions.write_text(MODEL.format(regions=100, seed=1))
        cases = [(path, 100) for path in sorted((ROOT / "models").glob("*.epi"))]
        for path, aim in [*cases, (ROOT / "bench/models/age16.epi", 1000), (regions, 10_000)]:
            seconds = min(Epidtm(binary).seconds("analyze", str(path), "--format", "json") for _ in range(3))
            print(f"{path.stem:>22}{1e3 * seconds:>11.1f}{aim:>11}", flush=True)
    print()
