"""MIXINv2 0.4.0 as a peer: the properties at some paths of a directory.

Usage: mixin_peer.py DIRECTORY PATH...   prints one JSON list of labels for each path
"""

import json
import sys
import threading
from pathlib import Path

from mixinv2._core import MixinSymbol
from mixinv2._mixin_directory import DirectoryMixinDefinition

# MIXINv2 recurses once or more for each step of a computation.
RECURSION_LIMIT = 1_000_000
STACK_BYTES = 1 << 30


def load(directory: Path) -> MixinSymbol:
    """The root scope of a directory."""
    root = DirectoryMixinDefinition(inherits=(), is_public=True, underlying=directory)
    return MixinSymbol(origin=(root,))


def properties(root: MixinSymbol, labels: list[str]) -> list[str]:
    """The sorted labels at a path."""
    # MIXINv2 holds children weakly, so the way down has to be kept alive.
    way = [root]
    for label in labels:
        way.append(way[-1][label])
    return sorted(str(label) for label in way[-1])


def main() -> None:
    root = load(Path(sys.argv[1]))
    for path in sys.argv[2:]:
        print(json.dumps(properties(root, path.split("."))))


if __name__ == "__main__":
    sys.setrecursionlimit(RECURSION_LIMIT)
    threading.stack_size(STACK_BYTES)
    threading.Thread(target=main).start()
