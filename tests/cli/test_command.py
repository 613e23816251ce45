import subprocess
import sys

import pytest

import pyhomals as ph
from pyhomals.cli.parser import parse


def test_the_readme_command_prints_the_fit_and_its_rates(run):
    status, out, err = run("homals senate --ndim 3 --inactive Party")
    assert status == 0
    assert "Loss: 0.0003456364" in out
    assert ["1", "Party", "0.9000", "90.00"] in [line.split() for line in out.splitlines()]
    assert all(line.startswith("pyhomals: warning:") for line in err.splitlines())
    assert "Use --exact" in err


@pytest.mark.parametrize(
    ("options", "loss"),
    [
        ("galo --inactive 5 --set gender,IQ,SES", "2.894385e-05"),
        ("galo --inactive School --set 1,2,4 --r-version 1.0-0", "2407.526"),
        ("galo --drop School --rank IQ=2", "0.000103635"),
        ("roskam --level ordinal --rank 1", "0.001644901"),
        ("iris --set 1,2,3,4 --level polynomial --level Species=nominal", "6.924934e-05"),
    ],
)
def test_options_reach_the_fit(run, options, loss):
    assert f"Loss: {loss} " in run(f"homals {options}")[1]


def test_a_file_gives_the_fit_of_its_dataset(run, galo, tmp_path):
    galo.to_csv(tmp_path / "pupils.csv")
    options = "--exact --summary --inactive School"
    assert run(f"homals '{tmp_path}/pupils.csv' {options}") == run(f"homals galo {options}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("homals senat", "Did you mean 'senate'"),
        ("homals galo --inactive school", "Did you mean 'School'"),
        ("homals galo --set 0,1", "counted from 1"),
        ("homals galo --level ratio", "'numerical'"),
        ("homals galo --rank one", "rank must be"),
        ("homals galo --order gender=F", "leaves out 'M'"),
        ("homals docs", "no Parquet files"),
    ],
)
def test_a_mistake_is_one_line(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


def test_a_declared_order_equals_numbered_categories(run, pupils, tmp_path):
    words = ["low", "so, so", "high"]
    thirds = (pupils["IQ"].astype(int) - 1) // 3
    pupils.assign(IQ=thirds).to_csv(tmp_path / "numbers.csv")
    pupils.assign(IQ=[words[third] for third in thirds]).to_csv(tmp_path / "words.csv")
    options = "--exact --level IQ=numerical --rank IQ=1"
    assert "from low to high: --order" in run(f"homals {tmp_path}/words.csv {options}")[2]
    declared = run(f"""homals {tmp_path}/words.csv {options} --order 'IQ=low,"so, so",high'""")
    assert declared == run(f"homals {tmp_path}/numbers.csv {options}")


def test_datasets_are_listed(run):
    assert all(name in run("datasets")[1] for name in ph.datasets.names())


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_importing_the_command_loads_no_numerical_library():
    assert not {"numpy", "pandas"} & modules_after("import pyhomals.cli")


def test_a_fit_loads_no_plotting_library_or_extra():
    loaded = modules_after("import pyhomals as ph; ph.homals(ph.datasets.load('small'))")
    assert not {"matplotlib", "numba", "rpy2", "plotly", "polars", "sklearn"} & loaded


@pytest.mark.parametrize(
    "line",
    [
        "homals {} --exact --drop School --rank 1 --n-init 3",
        "gifi {} --exact --drop School",
        "princals {} --exact --columns IQ,SES,advice,n --level nominal",
        "morals {} --exact --drop School -y IQ",
        "criminals {} --drop School -y gender",
        "multilevel {} --groups School",
        "multilevel {} --groups School --regression --ndim 1",
    ],
)
def test_a_column_of_weights_counts_rows(line, run, galo, tmp_path):
    def losses(table, more):
        table.to_csv(path := tmp_path / "data.csv", index=False)
        status, out, _ = run(f"{line.format(path)} {more}")
        assert status == 0
        return [each for each in out.splitlines() if each.startswith("Loss")]

    rows = galo[:397].assign(n=galo.index[:397].astype(int) % 3 + 1)
    assert (
        losses(rows, "--weights n")
        == losses(rows.loc[rows.index.repeat(rows["n"])], "--drop n")
        != []
    )


def test_weights_need_the_exact_fit_and_one_column(run):
    assert "--weights needs --exact" in run("princals galo --weights IQ")[2]
    assert "one column" in run("homals galo --exact --weights IQ,School")[2]
    assert "weights must be numbers" in run("homals galo --exact --weights SES")[2]


def test_paritys_released_abbreviation_of_order_works():
    assert parse(["parity", "galo", "--o", "gender=M,F"]).order == ["gender=M,F"]
