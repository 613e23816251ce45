"""Which way a solution faces, where its loss leaves that open: signs and rotations."""

import numpy as np

from pyhomals.core.arrays import Floats

# Sizes that differ by less than this share are equal but for rounding.
_TIE = 1e-8


def signs_of_farthest(points: Floats, axis: int = 0) -> Floats:
    """The sign rule: 1 or -1 for each dimension, to make its value farthest from 0 positive.

    `axis` runs over the points, and the result has the other axes. If several values are equally
    far, the first one decides, so that rounding never does.
    """
    sizes = np.abs(points)
    is_farthest = sizes >= sizes.max(axis=axis, keepdims=True) * (1 - _TIE)
    first = np.argmax(is_farthest, axis=axis, keepdims=True)
    farthest = np.take_along_axis(points, first, axis=axis).squeeze(axis)
    return np.where(farthest < 0, -1.0, 1.0)


def nearest_rotation(products: Floats) -> Floats:
    """The Procrustes rotation: for `products` X'Y, the orthogonal T that brings XT nearest to Y.

    A reflection counts as a rotation. `products` may be a stack of matrices.
    """
    return rotation_and_singular_values(products)[0]


def rotation_and_singular_values(products: Floats) -> tuple[Floats, Floats]:
    """`nearest_rotation`, and the singular values of `products`. A 0 leaves it undetermined."""
    left, singular_values, right = np.linalg.svd(products, full_matrices=False)
    return left @ right, singular_values
