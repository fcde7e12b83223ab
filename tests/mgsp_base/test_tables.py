import pytest

from mgsp_base.errors import InputError
from mgsp_base.files.tables import read_table
from mgsp_base.files.units import METRES


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        file = tmp_path / "table.csv"
        file.write_bytes(text.encode(encoding))
        rows = read_table(file, ("name", "size"), ("note",))
        return [(row.line, row.cells["name"], row.number("size")) for row in rows]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "name,size\n007,1.5\nZoë,-2\n",
        "name,size\r\n007,1.5\r\nZoë,-2",
        "name;size\n007;1,5\nZoë;\N{MINUS SIGN}2\n",
        "name\tsize\n007\t1.5\nZoë\t-2\n",
        '"name","size"\n"007","1,5"\n"Zoë","-2"\n',
        " Size (m) , NAME,,\n 1.5 , 007 ,,\n-2e0,Zoë\n,,\n",
        '"colour, if any",name,size\nred,007,1.5\n,Zoë,-2\n',
    ],
)
def test_spellings_of_one_table_read_alike(read, text):
    assert read(text) == [(2, "007", 1.5), (3, "Zoë", -2)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_read_alike(read, encoding):
    assert read("name,size\nZoë,1\n", encoding) == [(2, "Zoë", 1)]


def test_a_row_knows_the_line_on_which_it_begins(read):
    text = 'A title\n\nname,size\n"two\nlines",1\n\nb,2\n'
    assert read(text) == [(4, "two\nlines", 1), (7, "b", 2)]


def test_an_optional_column_is_there_only_if_the_header_has_it(tmp_path):
    file = tmp_path / "table.csv"
    file.write_text("name,note,other\na\n")
    assert read_table(file, ("name",), ("note", "size"))[0].cells == {"name": "a", "note": ""}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "give the columns name and size"),
        ("a,1\n", "its first row is 'a,1'"),
        ("name,size\n", "no rows"),
        ("name,size,Size\na,1,2\n", "the column size twice"),
        ("name,size\na,1,5\n", "line 2 has more cells"),
        ("name,size\na,1\nTotal,1\n", "line 3 looks like a spreadsheet's totals"),
        ('name,size,note\na,1,"open\nb,2,\n', "line 2 opens a quote"),
        ('name,size\na,"1\n2"\n', "line 2: size is .* give a plain number"),
        ("name,size\na,1_0\n", "line 2: size is '1_0'"),
        ('name,size\na,"1,200"\n', "line 2: .* thousands separator"),
        ("name;size\na;1,5\nb;1.200\n", "line 3: .* thousands separator"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("heading", "metres"), [("size", 250), ("size (mm)", 0.25), ("Size[CM]", 2.5)]
)
def test_a_quantity_is_converted_by_the_unit_in_its_heading(tmp_path, heading, metres):
    file = tmp_path / "table.csv"
    file.write_text(f"{heading}\n250\n")
    assert read_table(file, ("size",))[0].quantity("size", METRES) == metres


def test_an_unknown_unit_is_refused(tmp_path):
    file = tmp_path / "table.csv"
    file.write_text("size (px)\n250\n")
    with pytest.raises(InputError, match="size has the unit 'px'; give one of m, "):
        read_table(file, ("size",))[0].quantity("size", METRES)
