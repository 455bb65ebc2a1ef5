import gzip

import podroute
from scripts.draw_example import draw
from tests.support import ROOT, cli, refusal, with_less_work


def test_the_script_draws_the_bundled_files(tmp_path):
    def content(path):
        return (
            gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_text(encoding="utf-8")
        )

    draw(tmp_path)
    drawn = {path.relative_to(tmp_path): content(path) for path in tmp_path.rglob("*.*")}
    assert len(drawn) == 4
    assert drawn == {name: content(ROOT / "config" / "example" / name) for name in drawn}


def test_the_first_example_shows_the_papers_method_and_every_row_of_compare(tmp_path, monkeypatch):
    with_less_work(monkeypatch, 0.02)
    assert cli("init", tmp_path, "--example").exit_code == 0
    scenario = tmp_path / "scenario.toml"
    result = cli("run", scenario, "--out", tmp_path / "out", "--strategy", "paper", "--until", "plan")
    assert (result.exit_code, "Warning" in result.stderr) == (0, False)
    comparison = podroute.compare(scenario).comparison
    assert len(comparison) > 20
    assert comparison["min_slack_minutes"].notna().all()


def test_the_second_example_has_the_county_rules(tmp_path):
    assert cli("init", tmp_path, "--county-rules").exit_code == 2
    assert cli("init", tmp_path, "--example", "--county-rules").exit_code == 0
    why = refusal(tmp_path / "scenario.toml", strategy="paper")
    assert all(key in why for key in ("receives_from", "needed_by", "cases"))
