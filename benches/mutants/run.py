#!/usr/bin/env python3
"""Breaks the calculi one line at a time, with `calculi check` as the only test.

The changes are made in a copy of the project. A sample needs cargo-mutants, which lists them.
"""

import argparse
import json
import random
import resource
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

# A check that takes more than this has been made to hang, or to grow without end.
PROCESSOR_SECONDS = 90
MEMORY_BYTES = 6 << 30

MUTATED = [
    "calculi/{lambda,phi,overlay,ei,lambda-amp,superoop}/src/**/{rules,typing}.rs",
    "calculi/{ei,lambda-amp,superoop}/src/**/{typing,subtyping}/*.rs",
    "calculi/ei/src/{casting,disjointness}.rs",
    "calculi/lambda-amp/src/types/{subtyping,formation,bounds,system}.rs",
    "calculi/superoop/src/lambda_super/{relation,composition}.rs",
    "calculi/translate/src/*_to_*.rs",
    "calculi/translate/src/{*_to_*,records,simply_typed}/*.rs",
]
NOT_MUTATED = ["claims.rs", "generate.rs", "observe.rs"]

# How the ids begin of the claims that a change under each path can reach. The first path that
# fits counts. To run more claims could only find more.
CLAIMS = {
    "lambda/": ["lambda.", "phi-to-lambda.", "lambda-to-pure"],
    "phi/": ["phi.", "phi-to-", "lambda-to-phi."],
    "overlay/": ["overlay."],
    "ei/src/lambda_i/": ["lambda-i", "lambda-to-lambda-i."],
    "ei/": ["ei.", "lambda-i", "lambda-to-ei.", "ei-to-"],
    "lambda-amp/": ["lambda-amp", "lambda-to-lambda-amp."],
    "superoop/src/lambda_super/": ["lambda-super", "lambda-to-lambda-super."],
    "superoop/": ["superoop", "lambda-to-superoop."],
    "translate/src/ei_to": ["ei-to-"],
    "translate/src/lambda_amp_to": ["lambda-amp-to-"],
    "translate/src/lambda_i_to": ["lambda-i-to-", "lambda-to-ei."],
    "translate/src/lambda_to_overlay": ["overlay.", "translate."],
    "translate/src/phi_to": ["phi-to-"],
    "translate/src/superoop_to": ["superoop-to-", "lambda-super-to-"],
    "translate/": ["lambda-to-", "translate."],
}


@dataclass
class Change:
    name: str
    file: str
    text: str
    """The whole file, changed."""


def copy_project(tree: Path) -> None:
    """Leaves alone the files that are up to date, so that builds stay incremental."""
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    names = set(filter(None, listed.split("\0")))
    for name in names:
        source, copy = ROOT / name, tree / name
        if not copy.exists() or (source.is_file() and copy.read_bytes() != source.read_bytes()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, copy, follow_symlinks=False)
    for copy in [*tree.glob("calculi/**/*.rs"), *tree.glob("workbench/src/**/*.rs")]:
        if str(copy.relative_to(tree)) not in names:
            copy.unlink()


def planted(tree: Path) -> Iterator[Change]:
    for bug in tomllib.loads((HERE / "planted.toml").read_text())["bug"]:
        text = (tree / bug["file"]).read_text()
        if text.count(bug["old"]) != 1:
            sys.exit(f"{bug['file']} does not have `{bug['old']}` once")
        yield Change(bug["name"], bug["file"], text.replace(bug["old"], bug["new"]))


def mutants(tree: Path, seed: int) -> Iterator[Change]:
    command = ["cargo", "mutants", "--workspace", "--list", "--json"]
    command += [f"--file={glob}" for glob in MUTATED]
    command += [f"--exclude={glob}" for glob in NOT_MUTATED]
    listed = json.loads(subprocess.check_output(command, cwd=tree))
    listed.sort(key=lambda mutant: mutant["name"])
    random.Random(seed).shuffle(listed)
    listed = [mutant for mutant in listed if "/claims/" not in mutant["file"]]
    print(f"cargo-mutants lists {len(listed)} mutants", flush=True)
    for mutant in listed:
        patch = ["patch", "--silent", "--output=-", mutant["file"]]
        text = subprocess.check_output(patch, cwd=tree, input=mutant["diff"], text=True)
        yield Change(mutant["name"], mutant["file"], text)


def builds(tree: Path) -> bool:
    command = ["cargo", "build", "--quiet", "-p", "calculi-workbench"]
    # With these, a change to one function recompiles little else.
    profile = ['--config=profile.dev.lto="off"', "--config=profile.dev.codegen-units=4096"]
    built = subprocess.run(command + profile, cwd=tree, capture_output=True, check=False)
    return built.returncode == 0


def set_limits() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS, PROCESSOR_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def first_surprise(tree: Path, claims: list[str]) -> tuple[str, str]:
    """How the first of these claims whose verdict is not as expected ends, and its id."""
    for claim in claims:
        command = ["target/debug/calculi", "check", claim]
        ended = subprocess.run(
            command, cwd=tree, capture_output=True, check=False, preexec_fn=set_limits
        )
        if ended.returncode != 0:
            return {1: "refuted", 3: "inconclusive"}.get(ended.returncode, "crashed"), claim
    return "survived", ""


def claim_ids(tree: Path) -> list[str]:
    command = ["target/debug/calculi", "check", "--list", "--format", "json"]
    listed = json.loads(subprocess.check_output(command, cwd=tree))
    return [claim["id"] for claim in listed["claims"]]


def outcome(tree: Path, change: Change) -> tuple[str, str]:
    starts = next(ids for path, ids in CLAIMS.items() if change.file.startswith(f"calculi/{path}"))
    file = tree / change.file
    original = file.read_text()
    try:
        file.write_text(change.text)
        if not builds(tree):
            return "unviable", ""
        # A mutant may take claims away, and then a run would not miss them.
        ids = claim_ids(tree)
        return first_surprise(
            tree, [own for start in starts for own in ids if own.startswith(start)]
        )
    finally:
        file.write_text(original)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planted", action="store_true", help="try the bugs of planted.toml")
    parser.add_argument("--sample", type=int, default=100, help="how many mutants that compile")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="only the changes with this in their name")
    parser.add_argument("--copy", type=Path, default=ROOT / "target/mutants")
    options = parser.parse_args()
    tree = options.copy.resolve()
    copy_project(tree)
    if not builds(tree):
        sys.exit("the project does not build as it is")
    ending, claim = first_surprise(tree, claim_ids(tree))
    if claim:
        sys.exit(f"with no change, {claim} is {ending}")
    counts: Counter[str] = Counter()
    for change in planted(tree) if options.planted else mutants(tree, options.seed):
        if counts.total() - counts["unviable"] == options.sample:
            break
        if options.only in change.name:
            ending, claim = outcome(tree, change)
            counts[ending] += 1
            print(ending, claim, change.name, sep="\t", flush=True)
    print(", ".join(f"{count} {ending}" for ending, count in counts.most_common()))
    return int(options.planted and counts["survived"] + counts["unviable"] > 0)


if __name__ == "__main__":
    sys.exit(main())
