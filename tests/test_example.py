import gzip

from scripts.draw_example import draw
from tests.support import ROOT


def test_the_script_draws_the_bundled_files(tmp_path):
    def content(path):
        return (
            gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_text(encoding="utf-8")
        )

    draw(tmp_path)
    drawn = {path.name: content(path) for path in tmp_path.iterdir()}
    assert len(drawn) == 3
    assert drawn == {name: content(ROOT / "config" / "example" / name) for name in drawn}
