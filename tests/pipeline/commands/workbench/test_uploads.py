import io
import zipfile

import pytest

from pipeline.commands.workbench.list_import import ListImport, import_list
from pipeline.commands.workbench.uploads import keep_upload
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages.errors import InputError
from tests.support import write_scenario


def keep(folder, name, content=b"text", size=4):
    return keep_upload(Workspace(folder), name, size, io.BytesIO(content))


def test_an_upload_stays_in_the_folder_and_overwrites_nothing(tmp_path):
    names = ["../../a.csv", "C:\\lists\\a.csv", "..", "nul.csv", "Doña: Ana?.csv"]
    kept = ["a.csv", "a.csv", "file", "_nul.csv", "Doña_ Ana_.csv"]
    assert [keep(tmp_path, name) for name in names] == [f"inputs/{name}" for name in kept]
    assert keep(tmp_path, "a.csv", b"other") == "inputs/2-a.csv"
    assert (tmp_path / "inputs" / "a.csv").read_bytes() == b"text"


def test_a_file_beyond_the_readers_limits_is_not_kept(tmp_path):
    with pytest.raises(InputError, match="the limit is 400 MB"):
        keep(tmp_path, "list.csv", size=401_000_000)
    with zipfile.ZipFile(swollen := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("doc.kml", bytes(101_000_000))
    with pytest.raises(InputError, match="unzips to 101 MB"):
        keep(tmp_path, "list.kmz", swollen.getvalue())
    assert not list((tmp_path / "inputs").iterdir())


def test_another_list_keeps_the_supply_and_loses_no_file(tmp_path):
    old, space = write_scenario(tmp_path).read_text(), Workspace(tmp_path, offline=True)
    supply = space.read().written["supply"]
    with pytest.raises(InputError):
        import_list(space, ListImport(keep(tmp_path, "bad.csv", b"a,b\n1,2\n")), print)
    assert space.scenario.read_text() == old
    import_list(space, ListImport(keep(tmp_path, "new.csv", b"name,address\nAsh,1 Main St\n")), print)
    assert [site.name for site in space.read().sites] == ["Ash"]
    assert space.read().written["supply"] == supply
    assert [path.read_text() for path in space.previous.glob("*/scenario.toml")] == [old]
