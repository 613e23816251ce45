import re
import runpy
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def test_the_script_draws_the_pictures_that_the_pages_show(tmp_path):
    runpy.run_path(str(DOCS / "gallery.py"))["main"](tmp_path)
    pages = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    shown = set(re.findall(r"\(gallery/(.+?)\)", pages))
    assert {f"figure-{number}.png" for number in range(1, 9)} <= shown
    for folder in (tmp_path, DOCS / "gallery"):
        assert {path.name for path in folder.iterdir()} == shown
