import json


def test_demo_prints_each_answer_and_writes_its_report(command, tmp_path):
    status, out, _ = command("demo", "--out", tmp_path)
    assert status == 0 and "length 100, uniform" in out
    assert (tmp_path / "strength/report.html").exists()
    assert json.loads((tmp_path / "strength/summary.json").read_text())["warnings"] == []
    assert "Return levels (m)" in out and (tmp_path / "loads/report.html").exists()
    assert "75 years" in out and "illustrative" in out
    index = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert 'href="reliability/report.html"' in index and "probability of failure in 75" in index
