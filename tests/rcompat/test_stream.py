import numpy as np
import pytest

import pyhomals as ph
from pyhomals.rcompat.stream import RStream
from r_reference import link
from tests.support import close


def test_the_first_numbers_of_seed_123():
    close(RStream(123).runif(3), [0.2875775, 0.7883051, 0.4089769], 1e-7)
    close(RStream(123).rnorm(3), [-0.56047565, -0.23017749, 1.55870831], 1e-8)
    assert (RStream(123).sample(10) + 1).tolist() == [3, 10, 2, 8, 6, 9, 1, 7, 5, 4]


@pytest.mark.parametrize("seed", [123, 0, -5, 2**31 - 1])
def test_equals_live_r_across_kinds_of_draw(seed, require_r):
    require_r("base")
    r = link.call(
        """function(seed) {
          set.seed(seed)
          list(normal = matrix(rnorm(1e5), ncol = 2), order = sample(70000), uniform = runif(700))
        }""",
        seed,
    )
    stream = RStream(seed)
    close(stream.matrix(50_000, 2), r["normal"], 1e-13)
    close(stream.sample(70_000) + 1, r["order"], 0)
    close(stream.runif(700), r["uniform"], 0)


def test_a_fit_leaves_numpys_global_stream_alone():
    before = np.random.get_state()[1:3]  # noqa: NPY002
    ph.gifi.homals(ph.datasets.load("small"))
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002
