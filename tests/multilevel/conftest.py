import numpy as np
import pandas as pd
import pytest

from r_reference.case import with_gaps


@pytest.fixture
def untidy(galo):
    """Missing answers, a school without girls, one without any SES, one of 4 and one of 500."""
    data = with_gaps(galo, 6).astype({"School": object})
    data.loc[galo["School"] == 2, "gender"] = "M"
    data.loc[galo["School"] == 3, "SES"] = None
    data["School"] = np.where(galo["School"] > 22, 99, galo["School"])
    data.loc[data.index[[5, 100, 300, 700]], "School"] = 50
    return data.dropna(thresh=2).sample(frac=1, random_state=0)


@pytest.fixture
def schools(galo):
    sizes = galo.groupby("School").size()
    return pd.DataFrame({"size": sizes, "side": np.where(sizes.index % 2, "north", "south")})
