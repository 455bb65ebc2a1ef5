import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from outputs.csv_and_json import write_csv
from pipeline.messages.findings import Findings
from pipeline.scenario.tables.sheet_reader import read_sheets
from tests.support import rows


@example(";" * 9)
@given(st.text("ab=+-@'\",;é(", min_size=1))
def test_text_is_never_a_formula_and_reads_back(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "text.csv"
    write_csv(path, pd.DataFrame({"id": ["x"], "name": [text], "n": [1]}))
    assert rows(path)[0]["name"][0] not in "=+-@"
    assert read_sheets(path, Findings())[0].rows[1].cells == ["x", text, "1"]


def test_numbers_flags_and_gaps(tmp_path):
    write_csv(
        tmp_path / "t.csv",
        pd.DataFrame({"slack": [-1.5, None], "ok": [True, False], "latitude": [39.1234567, 0]}),
    )
    assert (tmp_path / "t.csv").read_text() == "slack,ok,latitude\n-1.500,true,39.1234567\n,false,0.0000000\n"
