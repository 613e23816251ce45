import pandas as pd
import pytest

import pyhomals as ph
from r_reference import link

FROM_HOMALS = ["senate", "galo", "neumann", "roskam", "house", "senate07", "hartigan", "mammals"]
FROM_HOMALS += ["gubell", "sleeping", "small"]


@pytest.mark.parametrize("name", ph.datasets.names())
def test_each_dataset_loads_and_has_a_credit(name):
    loaded = ph.datasets.load(name)
    parts = loaded.values() if isinstance(loaded, dict) else loaded
    for data in [loaded] if isinstance(loaded, pd.DataFrame) else parts:
        assert data.index.is_unique
        assert (data.nunique() > 1).all()
    assert ph.datasets.catalogue().loc[name, ["title", "credit", "source"]].str.len().min() > 5


@pytest.mark.parametrize("name", [*FROM_HOMALS, "iris"])
def test_equals_the_data_in_r(name, require_r):
    require_r(*(["datasets"] if name == "iris" else ["homals", "1.0-11"]))
    r = link.call(
        """function(ours, name) {
          home <- library_of("homals", "1.0-11", FALSE)
          if (name != "iris") use_package("homals", home)
          data(list = name, package = if (name == "iris") "datasets" else "homals",
               lib.loc = c(home, .libPaths()), envir = environment())
          theirs <- as.data.frame(get(name))
          rownames(theirs) <- as.character(rownames(theirs))
          list(same = identical(as.list(ours), as.list(theirs)), rows = rownames(theirs))
        }""",
        ph.datasets.load(name),
        name,
    )
    assert r["same"].all()
    assert r["rows"].tolist() == list(ph.datasets.load(name).index)


def test_galo_keeps_its_category_none(galo):
    assert isinstance(galo["advice"].dtype, pd.CategoricalDtype)
    assert (galo["advice"] == "None").any()
    assert galo.notna().all(axis=None)


def test_each_load_is_a_fresh_copy(galo):
    del galo["IQ"]
    assert "IQ" in ph.datasets.load("galo")


def test_an_unknown_name_lists_the_datasets():
    with pytest.raises(ph.PyhomalsError, match=r"Did you mean 'senate'.*galo"):
        ph.datasets.load("Senat")
