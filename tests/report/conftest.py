import pytest

from pyhomals.report import markup


@pytest.fixture
def page_of(tmp_path, monkeypatch):
    """Without pictures, which take most of the time."""
    monkeypatch.setattr(markup, "image", lambda figure, name: f'<img alt="{name}">')

    def written(fit, **options):
        fit.report(tmp_path / "fit.html", **options)
        return (tmp_path / "fit.html").read_text(encoding="utf-8")

    return written
