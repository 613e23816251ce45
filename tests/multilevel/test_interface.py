"""Ways to name the groups and the design, unusable clusters, errors and printouts."""

import pickle
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyhomals as ph
from pyhomals import multilevel
from pyhomals.multilevel import tables
from tests.support import close

regression = partial(multilevel.regression, n_init=1, eps=1e-6)
SCHOOLS = range(1, 38)
both = pytest.mark.parametrize("function", [multilevel.homals, regression], ids=["3", "4"])


@both
def test_every_way_to_give_the_groups(function, galo, pupils):
    school, expected = galo["School"], function(galo, "School").objscores
    for data, groups in [
        (galo, 5),
        (galo, school),
        (pupils, school.iloc[::-1]),
        (pupils, school.tolist()),
        (pupils, school.astype(str).to_numpy()),
        (pupils, pd.Categorical(school, range(50))),
        (pupils, pl.Series(school.tolist())),
        (pl.DataFrame(galo.astype(str).to_dict("list")), "School"),
    ]:
        close(function(data, groups).objscores, expected)


@both
def test_a_small_cluster_is_named_or_left_out(function, galo):
    data = galo.assign(School=[*["pair"] * 2, *["twins"] * 4, *galo["School"][6:].astype(str)])
    data.iloc[2:6, :4] = data.iloc[[2, 2, 3, 3], :4].to_numpy()
    named = r"for ndim=2 in 2 of 39 clusters \('pair', 'twins'\)"
    with pytest.raises(ph.PyhomalsError, match=f"{named}.*drop_unusable=True"):
        function(data, "School")
    with pytest.warns(ph.DataWarning, match=named):
        fit = function(data, "School", drop_unusable=True)
    assert fit.dropped == ["pair", "twins"]
    assert fit.objscores[:6].isna().all().all()
    close(fit.objscores[6:], function(data[6:], "School").objscores)
    assert "2 left out" in repr(fit)


@both
def test_rows_without_a_label_or_an_answer(function, galo):
    data, expected = galo.copy(), function(galo[2:], "School").objscores
    data["School"] = data["School"].mask(np.arange(len(data)) < 2)
    with pytest.raises(
        ph.PyhomalsError, match=r"groups is missing in 2 of 1,290 rows \('1', '2'\)"
    ):
        function(data, "School")
    with pytest.warns(ph.DataWarning, match="groups is missing"):
        close(function(data, "School", drop_unusable=True).objscores[2:], expected)
    data = galo.iloc[2:, :4].reindex(galo.index)
    with pytest.warns(ph.DataWarning, match="No answers in 2 of"):
        close(function(data, galo["School"]).objscores[2:], expected)


@both
def test_a_variable_of_the_clusters_themselves_warns(function, galo):
    with pytest.warns(ph.DataWarning, match="No cluster has more than one category of 'side'"):
        fit = function(galo.assign(side=galo["School"] % 2), "School")
    close(fit.discrim.loc["side"], 0)
    close(fit.eigenvalues.sum() * 5 / 4, function(galo, "School").eigenvalues.sum(), 1e-4)


def test_every_way_to_give_the_design(galo, schools):
    expected = regression(galo, "School", design=schools)
    assert expected.coefficients.index.tolist() == ["(Intercept)", "size", "side=south"]
    for design in [
        schools.iloc[::-1],
        schools.set_axis(schools.index.astype(str)),
        schools.reset_index().to_dict("list"),
        galo[["School"]].join(schools, on="School"),
        galo[["School"]].join(schools, on="School").drop(columns="School"),
        schools.assign(town="Groningen").set_index("town", append=True),
        schools.assign(size=schools["size"].map(Decimal)),
        pd.concat([schools, schools[:1].set_axis([100])]),
    ]:
        close(regression(galo, "School", design=design).coefficients, expected.coefficients)
    large = galo.assign(School=galo["School"] * 1e5), schools.set_axis(schools.index * 100_000)
    close(regression(large[0], "School", design=large[1]).slopes, expected.slopes)
    own_intercept = regression(galo, "School", design=pd.get_dummies(schools))
    assert own_intercept.coefficients.index.tolist() == ["size", "side_north", "side_south"]
    close(own_intercept.slopes, expected.slopes)


def test_a_coefficient_for_every_cluster_restricts_nothing(galo, schools):
    saturated = regression(galo, "School", design=pd.DataFrame(np.eye(37), schools.index))
    close(saturated.coefficients, regression(galo, "School").slopes)


def test_a_cluster_that_the_design_lacks_is_named_or_left_out(galo, schools):
    design = schools.drop(7).assign(size=schools["size"].drop(9))
    with pytest.raises(ph.PyhomalsError, match=r"design has no row.*2 of 37 clusters \(7, 9\)"):
        regression(galo, "School", design=design)
    with pytest.warns(ph.DataWarning, match=r"\(7, 9\)"):
        fit = regression(galo, "School", design=design, drop_unusable=True)
    others = galo[~galo["School"].isin([7, 9])]
    close(fit.coefficients, regression(others, "School", design=schools).coefficients)


def test_positions_in_sets_count_the_column_of_the_groups(galo):
    data = galo[["School", "gender", "IQ", "advice", "SES"]]
    fit = regression(data, 1, sets=[[2, 5], [3, 4]])
    assert fit.sets == {1: ["gender", "SES"], 2: ["IQ", "advice"]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "school"}, "Did you mean 'School'"),
        ({"groups": ["School"]}, "groups has length 1.*not in a list"),
        ({"groups": np.zeros((1290, 2))}, r"vector of labels; got a ndarray of shape \(1290, 2\)"),
        ({"groups": [None] * 1290}, "missing in every row"),
        ({"groups": pd.Series([1, 2])}, "groups has an index that does not match"),
        ({"groups": range(1290), "drop_unusable": True}, "Too few rows.*in every cluster"),
        ({"ndim": 24}, "at most 23"),
        ({"slopes": "full"}, "slopes must be one of"),
        ({"sets": [[1, 2], [3, 4, 5]]}, "includes 'School', which is groups"),
        ({"sets": [[1, 2], 3]}, "in no set: 'SES'"),
        ({"sets": "IQ"}, "sets must be a list"),
        ({"n_init": 0}, "n_init must be"),
        ({"design": pd.DataFrame({"a": SCHOOLS}), "drop_unusable": True}, "does not say which"),
        ({"design": ph.datasets.load("galo")[["IQ"]]}, "rows that differ"),
        ({"design": pd.DataFrame({"a": [[1]] * 37}, SCHOOLS)}, "cannot be categories"),
        ({"design": pd.DataFrame({"a": pd.Timestamp(0)}, SCHOOLS)}, "holds datetime64 values"),
        ({"groups": {"1": 1}}, "groups is a dict"),
        ({"design": "size"}, "design must be a table"),
        ({"design": np.ones((37, 1))}, "does not say which cluster"),
        (
            {"design": pd.DataFrame({"a": range(37), "b": range(37)}, SCHOOLS)},
            "'b' is 0 or a combination",
        ),
        ({"design": pd.DataFrame({"a": [1, 2]}, [1, 1])}, "rows that differ for the clusters '1'"),
        ({"design": pd.DataFrame({"a": np.inf}, SCHOOLS)}, "infinite"),
        (
            {"design": pd.DataFrame({"a": map(str, SCHOOLS)}, SCHOOLS)},
            "37 categories in 37 clusters",
        ),
    ],
)
def test_bad_arguments_to_regression(galo, options, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        regression(galo, **{"groups": "School", **options})


def test_other_mistakes(galo, monkeypatch):
    with pytest.raises(ph.PyhomalsError, match=r"target must be 'pooled' or .*got 0"):
        multilevel.homals(galo, "School", target=0)
    with pytest.raises(ph.PyhomalsError, match="target needs normalization='local'"):
        multilevel.homals(galo, "School", target=1, normalization="global")
    with pytest.raises(ph.PyhomalsError, match="two variables besides groups; got 1"):
        multilevel.homals(galo[["IQ", "School"]], "School")
    with pytest.raises(ph.PyhomalsError, match="groups=4 is a column's name and"):
        multilevel.homals(galo.set_axis(range(5), axis=1), 4)
    monkeypatch.setattr(tables, "MAX_CELLS", 1000)
    with pytest.raises(ph.PyhomalsError, match="37 clusters by 24 categories"):
        multilevel.homals(galo, "School")


@both
def test_printing_and_pickling(function, galo):
    fit = function(galo.assign(School="<" + galo["School"].astype(str) + ">"), "School")
    assert "Clusters: 37, of 11 to 66 objects" in repr(fit)
    assert "25 more" in repr(fit)
    assert all(f"<{school}>" in ph.summary(fit) for school in range(1, 38))
    assert "&lt;1&gt;" in fit._repr_html_()
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()
    assert fit["cluster.discrim"] is fit.cluster_discrim
