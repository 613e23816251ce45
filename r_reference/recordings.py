"""R's results for the cases, stored at full precision. To record them again:

python -m r_reference.recordings [CASE ...]
"""

import json
import sys
from pathlib import Path

import numpy as np

from r_reference import link
from r_reference.cases import CASES, Case
from r_reference.gifi_cases import GIFI_CASES, GifiCase
from r_reference.smacof_cases import SMACOF_CASES, SmacofCase
from r_reference.spline_cases import SPLINE_CASES, SplineCase

AnyCase = Case | GifiCase | SplineCase | SmacofCase

ALL_CASES: list[AnyCase] = [*CASES, *GIFI_CASES, *SPLINE_CASES, *SMACOF_CASES]
FOLDER = Path(__file__).with_name("recorded")


def load(case: AnyCase) -> link.Fields:
    with np.load(FOLDER / f"{case.name}.npz") as stored:
        layout, numbers = json.loads(stored["layout"].tobytes()), stored["numbers"]
    fields = {name: np.array(texts, dtype=str) for name, texts in layout["texts"].items()}
    for name, (start, shape) in layout["arrays"].items():
        fields[name] = numbers[start : start + int(np.prod(shape))].reshape(shape)
    return fields


def save(case: AnyCase, fields: link.Fields) -> None:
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
