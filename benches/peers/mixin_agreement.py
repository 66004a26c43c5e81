"""Compares the properties that `calculi` and MIXINv2 0.4.0 find, path by path.

Usage: mixin_agreement.py CALCULI [PROGRAMS]

It samples paths of the `mixinv2-library` package, of arithmetic written with that library, and of
generated programs. Where the two differ, it asks the paper's equations, iterated naively.
The exit status is 1 if those ever side with the peer. `benches/mixin-agreement` installs the peer.
"""

import json
import random
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from importlib.resources import files
from pathlib import Path
from types import FrameType

from mixin_peer import load, properties

LABELS = ["a", "b", "c", "d"]
PEER_SECONDS = 2
FUEL = "200000"

ARITHMETIC = """
- [Builtin, NatPlus]
- [Builtin, NatEquality]
- [Builtin, NatDecrement]
- [Builtin, BinNatPlus]
- [Builtin, BinNatEquality]
- [Builtin, BooleanAnd]
- zero: [Arithmetic, ~, NatFactory, Zero]
  one: [[Arithmetic, ~, NatFactory, Successor], {predecessor: [zero]}]
  two: [[Arithmetic, ~, NatFactory, Successor], {predecessor: [one]}]
  sum: [[two, Plus], {addend: [one]}]
  same: [[sum, sum, Equal], {other: [two]}]
  bit: [[Arithmetic, ~, BinNatFactory, Odd], {halfOfPredecessor: [Arithmetic, ~, BinNatFactory, Zero]}]
  bits: [[bit, Plus], {addend: [bit]}]
"""

Answer = list[str] | None


def ours(calculi: str, directory: Path, paths: list[str], *options: str) -> list[Answer]:
    """The properties at each path, or None where a limit was reached."""
    command = [calculi, "run", str(directory), "--format", "json", "--depth", "0", "--fuel", FUEL]
    command += [*options, *(f"--at={path}" for path in paths)]
    document = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    if document["diagnostics"]:
        sys.exit(f"calculi refused {directory}: {document['diagnostics']}")
    results = document["results"]
    return [entry["properties"] if entry["status"] == "value" else None for entry in results]


def give_up(_signal: int, _frame: FrameType | None) -> None:
    raise TimeoutError


def theirs(directory: Path, path: str) -> list[str] | str:
    """The peer's properties at a path, or the name of the error that it ends in."""
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PEER_SECONDS)
    try:
        return properties(load(directory), path.split("."))
    except (LookupError, ValueError, RuntimeError, TimeoutError) as error:
        return type(error).__name__
    finally:
        signal.alarm(0)


def sample(calculi: str, directory: Path, start: str, depth: int, width: int) -> dict[str, Answer]:
    """Our answers at up to `width` existing paths on each level below `start`."""
    answers: dict[str, Answer] = {}
    level = [start]
    for _ in range(depth):
        answers.update(zip(level, ours(calculi, directory, level), strict=True))
        below = [f"{path}.{label}" for path in level for label in answers[path] or []]
        level = random.sample(below, min(width, len(below)))
        if not level:
            break
    return answers


def compare(calculi: str, directory: Path, answers: dict[str, Answer]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for path, answer in answers.items():
        peer = "not asked" if answer is None else theirs(directory, path)
        if answer is None:
            verdict = "limit in calculi"
        elif peer == answer:
            verdict = "equal"
        elif isinstance(peer, str):
            verdict = f"{peer} in the peer"
        elif ours(calculi, directory, [path], "--strategy", "equations") == [answer]:
            verdict = "the peer differs from the equations"
        else:
            verdict = "WRONG"
        if verdict != "equal" and answer is not None and not tally[verdict]:
            text = "".join(file.read_text() for file in directory.glob("*.json"))
            print(f"  {verdict}: {path} has {answer}, the peer says {peer}  {text}")
        tally[verdict] += 1
    return tally


def generate(scopes: list[tuple[str, list[str]]], name: str) -> object:
    """A random record called `name`, inside `scopes`: each a name with its keys."""
    keys = random.sample(LABELS, random.randint(0, max(0, 3 - len(scopes))) if scopes else 3)
    parts: list[object] = []
    for _ in range(random.choice([0, 1, 1, 2]) if scopes else 0):
        scope, its_keys = random.choice(scopes)
        labels = [random.choice(its_keys), random.choice(LABELS)][: random.choice([0, 1, 1, 1, 2])]
        is_lexical = bool(labels) and labels[0] != name and random.random() < 0.5
        parts.append(labels if is_lexical else [scope, None, *labels])
    return [*parts, {key: generate([*scopes, (name, keys)], key) for key in keys}]


def main() -> None:
    calculi, programs = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 300
    random.seed(1)
    with tempfile.TemporaryDirectory() as temporary:
        library, generated = Path(temporary, "library"), Path(temporary, "generated")
        shutil.copytree(
            str(files("mixinv2_library")), library, ignore=shutil.ignore_patterns("__*")
        )
        (library / "Arithmetic.mixin.yaml").write_text(ARITHMETIC)
        tallies = {
            start: compare(calculi, library, sample(calculi, library, start, 8, 150))
            for start in ["Builtin", "Arithmetic"]
        }
        generated.mkdir()
        tallies["generated"] = Counter()
        for _ in range(programs):
            (generated / "P.mixin.json").write_text(json.dumps(generate([], "P")))
            tallies["generated"] += compare(
                calculi, generated, sample(calculi, generated, "P", 4, 4)
            )
    for name, tally in tallies.items():
        print(f"{name}: {dict(tally)}")
    sys.exit(any(tally["WRONG"] for tally in tallies.values()))


if __name__ == "__main__":
    main()
