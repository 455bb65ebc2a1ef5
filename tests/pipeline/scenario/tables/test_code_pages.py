import pytest

from pipeline.messages.findings import Findings
from pipeline.scenario.tables.text_decoding import read_text


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp1252", "St. Anne\u2019s Hall\nSchool\xa0of\xa0the Arts"),
        ("cp1252", "Café Ñandú \u2013 São João\nÉcole à l\u2019Île"),
        ("mac_roman", "Peña Gym\nSt. Anne\u2019s Hall"),
        ("cp850", "Peña Gym\nCafé Müller"),
        ("cp1250", "Szkoła Łódź\nGdańsk Śródmieście"),
        ("cp1254", "Şişli Sağlık Ocağı"),  # noqa: RUF001
        ("cp1251", "Школа номер один\nБольница"),  # noqa: RUF001
        ("cp1253", "Νοσοκομείο Αθηνών\nΣχολείο"),  # noqa: RUF001
        ("cp1255", "בית ספר ירושלים"),
        ("cp1256", "مدرسة النور الابتدائية"),
        ("cp932", "東京都立病院\nさくら小学校"),
        ("gbk", "北京市第一医院\n华人社区服务中心"),
        ("cp950", "台北市立醫院\n華人社區服務中心"),
        ("cp949", "서울 시립 병원\n한인 회관"),
    ],
)
def test_a_code_page_is_recognised(tmp_path, codec, names):
    text, findings = "name,n\n" + "".join(f"{name},1\n" for name in names.split("\n")), Findings()
    (tmp_path / "list.csv").write_bytes(text.encode(codec))
    assert read_text(tmp_path / "list.csv", findings) == text
    assert [one.code for one in findings.warnings] == ["code_page_guessed"]
