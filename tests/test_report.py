import re

import pytest

from rfbench import api
from support import SMALL, rehearse


def page(folder, result):
    return api.report(result, out=folder / "report.html").read_text("utf-8")


def test_the_report_leads_with_the_verdict_and_needs_no_other_file(tmp_path):
    html = page(tmp_path, rehearse(tmp_path)).partition("<body>")[2]
    landmarks = ["SIMULATED", "PASS", "Margin:", "Noise floor", "axis Z</text>", "worst readings", "FSV-7", "horn.csv"]
    assert sorted(landmarks, key=html.index) == landmarks
    assert not re.search(r'(src|href)="(?!#|data:)', html)


def test_a_six_face_report_has_a_curve_for_each_face(tmp_path):
    html = page(tmp_path, rehearse(tmp_path, "splitter-6face", overrides={"channels": "[BS-16, BS-18]"}))
    assert len(set(re.findall(r"face (\w+)</text>", html))) == 6


def test_users_text_stays_text(tmp_path):
    text = "<script>$\\frac{1$ 増幅器"
    limit = {"name": text, "ranges": [{"eirp": "0 dBm", "detector": "average"}]}
    html = page(tmp_path, rehearse(tmp_path, overrides=SMALL | {"dut": {"name": text}, "limit": limit}))
    assert "<script>" not in html
    assert "Limit: &lt;script&gt;$\\frac{1$ 増幅器</text>" in html


def test_a_report_never_replaces_a_run(tmp_path):
    result = rehearse(tmp_path)
    with pytest.raises(api.InputError, match="never overwritten"):
        api.report(result, out=result.path)
    assert api.analyze(result.path).verdict == "pass"
