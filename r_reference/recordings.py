"""R's results for the cases, stored at full precision. To record them again:

python -m r_reference.recordings [CASE ...]
"""

import json
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from pyhomals import registry
from r_reference import link
from r_reference.case import Case

# Each family that R has lists its CASES, and its RANDOM ones, in a module of its name.
_MODULES = [import_module(f"r_reference.{each.name}") for each in registry.FAMILIES if each.bridge]
ALL_CASES: list[Case] = [case for module in _MODULES for case in module.CASES]
RANDOM_CASES: list[Case] = [case for module in _MODULES for case in module.RANDOM]
FOLDER = Path(__file__).with_name("recorded")


def load(case: Case) -> link.Fields:
    with np.load(FOLDER / f"{case.name}.npz") as stored:
        layout, numbers = json.loads(stored["layout"].tobytes()), stored["numbers"]
    fields = {name: np.array(texts, dtype=str) for name, texts in layout["texts"].items()}
    for name, (start, shape) in layout["arrays"].items():
        fields[name] = numbers[start : start + int(np.prod(shape))].reshape(shape)
    return fields


def save(case: Case, fields: link.Fields) -> None:
    """One array of numbers and one of JSON: an archive member for each field would dwarf them."""
    texts, arrays, numbers, start = {}, {}, [], 0
    for name, value in fields.items():
        if value.dtype.kind == "U":
            texts[name] = value.tolist()
        else:
            arrays[name] = start, value.shape
            numbers.append(value.ravel())
            start += value.size
    layout = json.dumps({"texts": texts, "arrays": arrays}).encode()
    FOLDER.mkdir(exist_ok=True)
    np.savez_compressed(
        FOLDER / f"{case.name}.npz",
        layout=np.frombuffer(layout, dtype=np.uint8),
        numbers=np.concatenate(numbers),
    )


def main(names: list[str]) -> None:
    cases = {case.name: case for case in ALL_CASES}
    if unknown := [name for name in names if name not in cases]:
        sys.exit(f"No such case: {', '.join(unknown)}")
    for name in names or cases:
        case = cases[name]
        if reason := case.why_unavailable():
            sys.exit(f"Cannot record {name}: {reason}")
        save(case, case.run_in_r())
        print(name)


if __name__ == "__main__":
    main(sys.argv[1:])
