import pytest

from relcalc.errors import InputError
from relcalc.papers.thai.model import MODEL_ERRORS
from relcalc.papers.thai.model_errors import read_model_errors

RELEASED = "column_type,code,a,b,c,cov\n" + "".join(
    f"{name},{code},{','.join(map(str, line))}\n"
    for code, lines in MODEL_ERRORS.items()
    for name, line in lines.items()
)


def read(folder, text):
    path = folder / "errors.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_model_errors(path)


@pytest.mark.parametrize(
    "text", [RELEASED, "\ufeff" + RELEASED.replace("\n", "\r\n").replace(",", ", ") + "\r\n"]
)
def test_a_file_of_the_releases_is_read_even_after_a_spreadsheet_saved_it(tmp_path, text):
    errors, rules = read(tmp_path, text)
    assert errors == MODEL_ERRORS
    assert set(rules.values()) == {""}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not a CSV table"),
        (b"PK\x03\x04\xff\xfe", "is not a CSV table"),
        (RELEASED.replace(",", ";"), "one column 'column_type'"),
        (RELEASED.replace("cov", "CoV"), "one column 'cov'"),
        (RELEASED.replace("CB,EC4", "CB,EC3"), "one row for CB EC4, but has 0"),
        (RELEASED + "CC,AISC,1,0,0,0.1\n", "one row for CC AISC, but has 2"),
        (RELEASED.replace("1.245", "1,245"), "rows of unequal length"),
        (RELEASED.replace("1.245", ""), "no number for 'a' of CB AISC"),
        (RELEASED.replace("0.193", "inf"), "no number for 'cov' of CB EC4"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"model_errors_file.*errors.csv.*{cause}"):
        read(tmp_path, text)
