import pytest

from pipeline.scenario.tables.id_matching import Ids

IDS = Ids(["1E5", "3-4", "MAR1", "01-02", "1.10", "240048000123", "007", "12-45", "5-6", "6-5"])


@pytest.mark.parametrize(
    ("saved", "meant"),
    [
        ("1.00E+05", "1E5"),
        ("100000", "1E5"),
        ("4-Mar", "3-4"),
        ("03/04/27", "3-4"),
        ("1-Mar", "MAR1"),
        ("2027-01-02 00:00", "01-02"),
        ("1.1", "1.10"),
        ("2.40048E+11", "240048000123"),
        ("7", "007"),
        ("Dec-45", "12-45"),
        ("4-3", None),
        ("6-May", None),
        ("2.40049E+11", None),
    ],
)
def test_an_id_that_a_spreadsheet_changed(saved, meant):
    assert IDS.find(saved) == meant


def test_where_two_fit_the_cause_is_named():
    assert str(IDS.why_not("6-May")).endswith("format the column as text and type 5-6 or 6-5")
