import openpyxl
import pytest

from hdcp.assignments.roster import Student, check_against_class, read_roster

TEXT = 'ID,First name,Surname,E-mail\n007,Zoë,"Last, Jr",z@example.org\nb 2,,=1+1,\n'
STUDENTS = [
    Student("007", {"first_name": "Zoë", "last_name": "Last, Jr", "email": "z@example.org"}),
    Student("b 2", {"last_name": "=1+1"}),
]


@pytest.fixture
def read(tmp_path):
    def read(content, notes=None):
        file = tmp_path / "roster.csv"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_roster(file, [] if notes is None else notes)

    return read


def with_separator(sep):
    return TEXT.replace(",", sep).replace(f"Last{sep}", "Last,")


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r"),
        with_separator(";").encode("cp1252"),
        "sep=;\n" + with_separator(";"),
        with_separator("\t").encode("utf-16"),
        "Class list,,,\n,,,\n" + TEXT + ",,,\n",
        TEXT.replace("007,", " 007\u00a0, ").replace("ë", "e\u0308"),
        TEXT + TEXT,
    ],
)
def test_forms_that_spreadsheets_save(read, content):
    assert read(content) == STUDENTS


def test_ids_alone_stay_text(read):
    ids = ["0012", "12", "1e5", "NA", "true", "o'neil@example.org", "学生", "छात्र"]
    assert [student.id for student in read("\n".join(["Id", *ids]))] == ids


def test_a_workbook_with_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in [["marks"], [1], [2], [3]]:
        book.active.append(row)
    sheet = book.create_sheet("Class")
    for row in [["Class list"], [], [None, "id"], [None, 20240001], [None, "007"]]:
        sheet.append(row)
    book.save(tmp_path / "class.xlsx")
    assert [student.id for student in read_roster(tmp_path / "class.xlsx", [])] == ["20240001", "007"]


@pytest.mark.parametrize(
    "bad",
    [
        *("..", ".", "../x", "a/b", "a\\b", "/x", "C:x", "a..b", "a.", ".a", "~", "x" * 101),
        *("a*", "a?", "[a]", "{a}", "a+b", "=1", "+1", "-1", "@a", "<b>"),
        *("CON", "nul.txt", "com1", "1.23E+11", "1234.0"),
    ],
)
def test_an_unsafe_id_is_refused_with_its_row(read, bad):
    with pytest.raises(ValueError, match="in row 3"):
        read(f"id,name\nann,A\n{bad},B\n")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("name\nA\n", "No column is headed 'id'"),
        ("id\n", "no student"),
        ("id,ID\n1,2\n", "Several columns"),
        ("id\nann\nAnn\n", "Rows 2 and 3"),
        ("id,name\nann,A\nann,B\n", "Rows 2 and 3"),
        ('id\n"ann\nbob\n', "quotation mark"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", r"\(.xls\).*as xlsx"),
    ],
)
def test_a_faulty_roster_is_explained(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_no_student_is_lost_in_silence(read):
    notes = []
    read('id,name\nann,A\n,B\ncy,"C\ndi,D\n', notes)
    assert "row 4 runs over several lines" in notes[0]
    assert "lack of an id: '3'" in notes[1]


@pytest.mark.parametrize(("known", "new"), [("007", "7"), ("7", "007"), ("ann", "Ann")])
def test_a_known_student_under_a_new_spelling_is_refused(known, new):
    with pytest.raises(ValueError, match="Spell it as before"):
        check_against_class([Student(new, {})], {known})
