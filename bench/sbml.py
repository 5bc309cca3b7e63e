"""Times SBML models from file to answer, in epidtm and in libRoadRunner.

libRoadRunner runs in this process, so it is not charged for starting Python or for its import. epidtm is timed
in the same way, as a library, and also as a whole process that prints. libRoadRunner's cache of compiled models is
bypassed, as for a file that it has not seen. It keeps its default tolerances, which are far looser than epidtm's.
"""

import argparse
import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import roadrunner
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROUNDS = 5
ROWS = 101


@dataclass(frozen=True)
class Case:
    path: Path
    end: float
    ids: list[str]


def cases(folder: Path) -> list[Case]:
    """Each .xml file, with its species up to the time 100, or up to its `--to` in a checks.json."""
    listing = folder / "checks.json"
    commands = [check["args"] for check in json.loads(listing.read_text())] if listing.exists() else []
    ends = {command[1]: float(command[command.index("--to") + 1]) for command in commands}
    found = []
    for path in sorted(folder.glob("*.xml")):
        runner = roadrunner.RoadRunner(str(path))
        ids = [*runner.model.getFloatingSpeciesIds(), *runner.model.getBoundarySpeciesIds()]
        found.append(Case(path, ends.get(path.name, 100.0), ids))
    return found


def ours(binary: str, case: Case) -> tuple[float, Array]:
    columns = ",".join(f"amount({name})" for name in case.ids)
    every = str(case.end / (ROWS - 1))
    command = [binary, "solve", str(case.path), "--to", str(case.end), "--every", every, "--columns", columns]
    began = time.perf_counter()
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds = time.perf_counter() - began
    return seconds, np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)[:, 1:]


def library_seconds(binary: str, case: Case) -> float:
    times = ",".join(map(str, np.linspace(0, case.end, ROWS)))
    command = [str(Path(binary).parent / "examples/load_and_solve"), str(case.path), times]
    return float(subprocess.check_output(command + [f"amount({name})" for name in case.ids]))


def theirs(case: Case) -> tuple[float, Array]:
    began = time.perf_counter()
    table = roadrunner.RoadRunner(str(case.path)).simulate(0, case.end, ROWS, case.ids)
    return time.perf_counter() - began, np.array(table)


def difference(ours: Array, theirs: Array) -> float:
    """The largest, as a share of its column's largest value."""
    return float(np.nanmax(np.abs(ours - theirs) / np.maximum(np.nanmax(np.abs(ours), axis=0), 1e-300)))


def compare(binary: str, folder: Path) -> None:
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_RECOMPILE, True)
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    print("SBML, file to answer: milliseconds for each library, and for epidtm's whole process")
    print(f"{'model':<24}{'epidtm':>9}{'RoadRunner':>12}{'ratio':>8}{'process':>9}{'difference':>12}")
    ratios = []
    for case in cases(folder):
        # Taking turns, both sides meet the same moods of the machine. Each keeps its best round.
        rounds = [(ours(binary, case), theirs(case)) for _ in range(ROUNDS)]
        own, other = (min(pair[side][0] for pair in rounds) for side in (0, 1))
        apart = difference(rounds[0][0][1], rounds[0][1][1])
        library = library_seconds(binary, case)
        ratios.append((other / library, other / own))
        times = f"{1e3 * library:>9.2f}{1e3 * other:>12.1f}{other / library:>8.1f}{1e3 * own:>9.2f}"
        print(f"{case.path.stem:<24}{times}{apart:>12.1e}", flush=True)
    as_library, as_process = map(geometric_mean, zip(*ratios, strict=True))
    print(f"Geometric mean over {len(ratios)} models: {as_library:.1f}, and {as_process:.1f} as a process\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    compare(options.binary, options.folder)
