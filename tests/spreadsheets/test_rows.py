"""Which rows and columns get in, and what is said of the others."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from relcalc.assess import calibrate, read_tests
from relcalc.errors import InputError
from relcalc.spreadsheets.columns import select_columns
from relcalc.spreadsheets.formula import Formula
from relcalc.spreadsheets.rows import RowOptions

NAMES = ["b", "fc", "V"]


def beams(n=12, seed=1):
    rng = np.random.default_rng(seed)
    tests = pd.DataFrame({"id": [f"S{i}" for i in range(n)], "b": rng.choice([150, 200, 300], n)})
    tests["fc"] = rng.uniform(25, 60, n).round(1)
    return tests.assign(V=(0.06 * tests.b * tests.fc**0.5 * rng.lognormal(0, 0.08, n)).round(1))


CSV = beams().to_csv(index=False)


@pytest.fixture
def read(tmp_path):
    def read(text, numbers=NAMES, labels=(), **options):
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        return read_tests(tmp_path / "tests.csv", numbers, labels, **options)

    return read


def summary(label, statistic, tests=None, digits=2):
    values = (beams() if tests is None else tests)[NAMES].agg(statistic).round(digits)
    return ",".join([label, *map(str, values)]) + "\n"


@pytest.mark.parametrize("mark", ["# ", "#", "## ", "//", "% ", "!", ";", "-- ", '"# " '])
def test_a_commented_row_is_left_out_and_named(read, mark):
    text = CSV.replace("S4,", f"{mark}S4,")
    tests = read(text)
    assert tests.attrs["left_out"] == {"commented": [6]}
    assert "row 6" in tests.attrs["notes"][0]
    assert len(read(text, keep="commented")) == 12


def with_names(names):
    return beams(len(names)).assign(id=names).to_csv(index=False)


def follow_the_advice(tests):
    """The value of --rows in the last note."""
    return re.search(r"--rows ([\d,-]+)\.$", tests.attrs["notes"][-1])[1]


def test_a_mark_among_numbers_is_a_comment(read):
    assert read("x\n350\n#361\n372\n349", ["x"]).x.tolist() == [350, 372, 349]
    assert read("x\n350\n#361\n372\n349", ["x"], keep="commented").x.tolist()[1] == 361
    counted = with_names(["1", "2", "# 3", "4", "5", "6"])
    assert read(counted).attrs["left_out"] == {"commented": [4]}
    with pytest.raises(InputError, match="'#N/A' is not a number"):
        read("x,y\n350,1\n#N/A,2", ["x"])


@pytest.mark.parametrize(
    "names",
    [
        ["#8", "#10", "1/4 in", "1/4 in", "5.5 mm"],
        ["#4", "# 5", "10", "12", "16"],
        ["#3", "#4", "5", "6", "7"],
        ["#10-16", "#12x1", "M6", "M8", "M8"],
        ["%5", "%10", "0", "ref", "ref"],
        ["*S1", "*S2", "S3", "S4", "S5"],
    ],
)
def test_a_mark_that_may_begin_a_name_is_kept_and_named(read, names):
    tests = read(with_names(names), labels=["id"])
    assert tests.id.tolist() == names
    assert "rows 2, 3." in tests.attrs["notes"][0]
    assert read(with_names(names), rows=follow_the_advice(tests)).index.tolist() == [4, 5, 6]


def test_names_that_all_begin_with_a_mark_draw_no_note(read):
    assert read(CSV.replace("S", "#")).attrs["notes"] == []
    assert read(CSV.replace("S", "#").replace("#4", "// #4")).attrs["left_out"] == {
        "commented": [6]
    }


def test_gauges_in_aligned_text(read):
    text = "screw       t     V\n#8 x 1    0.9  3.12\n#10 x 2   1.2  3.58\n1/4 in    1.5  4.31\n"
    assert read(text, ["t", "V"]).V.tolist() == [3.12, 3.58, 4.31]


LABELS = [("Mean of all", "mean"), ("Ø", "mean"), ("S-avg", "mean"), ("Total", "sum")]
LABELS += [("St. dev.", "std"), ("Min", "min"), ("max.", "max"), ("Median", "median")]


@pytest.mark.parametrize(("label", "statistic"), LABELS)
def test_a_label_and_values_that_agree_make_a_summary(read, label, statistic):
    header, body = CSV.split("\n", 1)
    row = summary(label, statistic, digits=1)
    for names in (NAMES, ["V"]):
        assert read(CSV + row, names).attrs["left_out"] == {"summary": [14]}
        assert read(f"{header}\n{row}{body}", names).attrs["left_out"] == {"summary": [2]}
    assert len(read(CSV + row, keep="summary")) == 13


@pytest.mark.parametrize("label", ["", "全体", "S13"])
@pytest.mark.parametrize("statistic", ["mean", "sum"])
def test_values_alone_are_kept_and_named(read, label, statistic):
    text = CSV + summary(label, statistic, digits=1)
    tests = read(text)
    assert len(tests) == 13
    assert "row 14." in tests.attrs["notes"][0]
    assert read(text, rows=follow_the_advice(tests)).V.tolist() == beams().V.tolist()


@pytest.mark.parametrize(
    "name", ["Min", "Max", "Sum", "SD", "Mean", "Total", "Required", "Min (EN 1)"]
)
@pytest.mark.parametrize("row", [0, 5, 11])
def test_a_label_alone_is_kept_and_named(read, name, row):
    text = CSV.replace(f"S{row},", f"{name},")
    tests = read(text, drop_invalid=True)
    assert len(tests) == 12
    assert f"labelled '{name}': row {row + 2}." in tests.attrs["notes"][0]
    assert read(text, rows=follow_the_advice(tests)).V.tolist() == beams().V.drop(row).tolist()


@pytest.mark.parametrize("name", ["Min et al. 2010", "SD1", "CV-2", "Maxwell", "25%", "N"])
def test_a_name_is_no_label(read, name):
    tests = read(CSV.replace("S11,", f"{name},"))
    assert (len(tests), tests.attrs["notes"]) == (12, [])


def test_an_author_called_min_counts_in_the_mean(read):
    text = CSV.replace("S5,", "Min,") + summary("Mean", "mean")
    assert read(text, ["V"]).attrs["left_out"] == {"summary": [14]}


def test_a_block_of_statistics_at_the_foot(read):
    kinds = {"Mittel": "mean", "SD": "std", "Min": "min", "Max": "max", "n": "count"}
    block = "".join(summary(*pair) for pair in kinds.items()) + "Characteristic,120,25,40\n"
    assert len(read(CSV + "\n" + block)) == 12
    unknown = read(CSV + summary("Mean", "mean") + "f_k (5),120,25,40")
    assert "below a summary at the foot of the table: row 15." in unknown.attrs["notes"][-1]


@pytest.mark.parametrize("size", [3, 40])
def test_the_means_of_series(read, size):
    series = [beams(size, seed).assign(b=100 * seed, fc=30 + seed) for seed in (1, 2, 3)]
    tests = pd.concat(series)

    def text(label, first=False):
        parts = [(x.to_csv(index=False, header=False), summary(label, "mean", x)) for x in series]
        return "id,b,fc,V\n" + "".join(b + a if first else a + b for a, b in parts)

    for labelled in (text("Mean") + summary("Mean", "mean", tests), text("Mean", first=True)):
        assert read(labelled).V.tolist() == tests.V.tolist()
    unlabelled = read(text(""))
    assert len(unlabelled) == 3 * size + 3
    assert read(text(""), rows=follow_the_advice(unlabelled)).V.tolist() == tests.V.tolist()


def test_a_mean_may_follow_the_name_of_its_series(read):
    text = "batch,cube,x\n" + "A,a,31\nA,b,35\nA,mean,33\nB,a,41\nB,b,44\nB,mean,42.5\n"
    assert read(text, ["x"]).x.tolist() == [31, 35, 41, 44]


def test_a_mean_may_count_the_commented_rows_or_not(read):
    text = CSV.replace("S0", "# S0")
    for tests in (beams(), beams()[1:]):
        assert len(read(text + summary("Mean", "mean", tests))) == 11


@pytest.mark.parametrize("order", ["id remark x", "id x remark", "x remark", "remark T x"])
def test_no_small_series_of_rounded_values_loses_a_test(order):
    rng = np.random.default_rng(1)
    remarks = ["", "", "ok", "ok", "average", "STD", "max load", "total failure", "mean", "Min"]
    for _ in range(150):
        n = rng.integers(3, 9)
        tests = pd.DataFrame(
            {
                "id": rng.choice([[f"T{i}" for i in range(n)], range(1, n + 1), [*"ABCDEFGH"[:n]]]),
                "T": [f"T{i}" for i in range(n)],
                "remark": rng.choice(remarks, n),
                "x": rng.normal(30, rng.choice([1, 3]), n).round(rng.integers(2)),
            }
        )
        assert select_columns(tests[order.split()], ["x"]).used.all(), tests


def test_one_two_and_three_bolts_are_no_sum(read):
    tests = read("joint,bolts,P\nA,1,40\nB,2,81\nC,3,121\nD,6,242\nE,4,160", ["P", "bolts"])
    assert (len(tests), tests.attrs["notes"]) == (5, [])


def test_sound_tables_draw_no_note():
    tables = [beams(n, seed) for n in (4, 12, 200) for seed in range(4)]
    tables.append(beams(20).assign(V=np.repeat([91.3717, 80.0113], 10), b=200, fc=30))
    for table in tables:
        for names in (NAMES, ["V"]):
            assert select_columns(table, names).notes == ()


def test_chosen_rows_are_used_whatever_they_look_like(read):
    text = CSV.replace("S3", "# S3").replace("S5", "Min") + summary("Mean", "mean")
    tests = read(text, rows="2, 4–7,14-")
    assert tests.index.tolist() == [2, 4, 6, 7, 14]
    assert tests.attrs["left_out"] == {"rows": [3, *range(8, 14)], "commented": [5]}
    whole = read(text, rows="2-14")
    assert len(whole) == 12
    assert "labelled as a summary, and has its values: row 14." in whole.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1-5", "header in row 1"),
        ("2-5,40", "names row 40, which holds no test"),
        ("8-4", "runs backwards"),
        ("4;5", "as in 4-8,10"),
        ("4,", "as in 4-8,10"),
    ],
)
def test_rows_that_cannot_be_meant(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(CSV, rows=rows)


def test_a_blank_is_filled_from_a_row_that_is_not_chosen(read):
    text = "ref,V\nA,61\n,75\nB,99\n,91\n"
    assert read(text, ["V"], ["ref"], fill_down="ref", rows="3,5").ref.tolist() == ["A", "B"]


EXPORT = "Results\nNo,Width,Peak\n1,20.1,812.5\n2,19.8,790\n3,20.0,845.1\n\n"


@pytest.mark.parametrize(
    "curves",
    [
        "Curve 1\nTime,Strain,Force\n0.1,0.002,14.2\n0.2,0.004,1.234\n",
        "Time,Strain,Force\n(s),(%),(kN)\n0.1,0.002,14.2\n",
        "Time,Strain,Force,Stroke\n0.1,0.002,14.2,3\n",
    ],
)
def test_an_export_with_curves_under_its_results(read, curves):
    with pytest.raises(InputError, match="--rows"):
        read(EXPORT + curves, ["Peak"])
    assert read(EXPORT + curves, ["Peak"], rows="3-5").Peak.tolist() == [812.5, 790, 845.1]


def test_an_aligned_export_with_curves_under_its_results(read):
    text = (EXPORT + "Time,Strain,Force,Stroke\n0.125,0.002,14.2,3\n").replace(",", "  ")
    assert read(text, ["Peak"], rows="3-5").Peak.tolist() == [812.5, 790, 845.1]


def test_rows_of_a_second_table_need_its_header(read):
    text = "t,V\n1,50\n2,60\n\nV,t\n70,3\n80,4\n"
    with pytest.raises(InputError, match=r"Row 5 begins another table.*--header-row"):
        read(text, ["V"], rows="6-7")
    assert read(text, ["V"], rows="6-7", header_row=5).V.tolist() == [70, 80]


@pytest.mark.parametrize("bound", [">2400", "> 2.4e3", "≥2400", "2400+", "2400 (run-out)"])
def test_a_lower_bound_is_named_also_when_it_is_dropped(read, bound):
    text = CSV + f"\nLast beam,200,30,{bound}\n"
    with pytest.raises(InputError, match=r"row 15.* a lower bound"):
        read(text, ["V"])
    assert "run-out" in read(text, ["V"], drop_invalid=True).attrs["loss"]


@pytest.mark.parametrize("cells", [",", "-,-", "0,0", "0,"])
def test_a_test_that_was_not_made_is_offered_no_zero(cells, tmp_path):
    (tmp_path / "x.csv").write_text(CSV + f"X,200,{cells}\n" * 6, encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        calibrate(pd.read_csv(tmp_path / "x.csv"), measured="V", model="b*fc", cov={"fc": 0.1})
    assert not re.search("--signed|--fill-down", str(refusal.value))


def with_column(name, first, rest):
    return beams().assign(**{name: [first] * 9 + [rest] * 3}).to_csv(index=False)


@pytest.mark.parametrize("name", ["V_units", "Unit of V", "unit", "Einheit", "V (unit)", "x"])
def test_units_that_differ_are_refused_with_a_condition_that_works(read, name):
    text = with_column(name, "kN", "kip")
    with pytest.raises(InputError, match="rows 11, 12, 13 are not in 'kN'") as refusal:
        read(text)
    (condition,) = shlex.split(re.search(r"--where (.*)\.$", str(refusal.value))[1])
    assert len(read(text, where=condition)) == 9


@pytest.mark.parametrize(
    ("name", "first", "rest"),
    [
        ("V_units", "kN", "KN "),
        ("fc_unit", "MPa", "N/mm²"),
        ("id_unit", "mm", "in"),
        ("unit", "A", "B"),
        ("unit_weight", 23, 24),
        ("failure", "M", "N"),
        ("mode", "LB", "FT"),
        ("Test unit", "W1", "W2"),
        ("V unit", "KN1", "KN2"),
        ("V unit", "M2", "M3"),
    ],
)
def test_other_columns_are_no_change_of_unit(read, name, first, rest):
    assert read(with_column(name, first, rest)).attrs["notes"] == []


def test_a_formula_may_convert_the_units_itself(read):
    text = with_column("fc_unit", "MPa", "ksi")
    assert len(read(text, ["V"], model="b * fc * where(fc_unit == 'ksi', 6.895, 1)")) == 12


@pytest.mark.parametrize(
    "headers", ["d_in,d_out", "D_out (mm),d_in", "d (inner),d_outer", "d_cm,d_ck", "d in,dout"]
)
def test_an_index_is_not_taken_for_a_unit(read, headers):
    with pytest.raises(InputError, match="'d' fits more than one column"):
        read(f"{headers}\n1,2", ["d"])


@pytest.mark.parametrize("headers", ["d_in,b_in", "d_in,d_bar_in", "d_mm,d_bar", "d,d_in"])
def test_a_unit_is_still_a_unit(read, headers):
    assert read(f"{headers}\n1,2", ["d"]).attrs["headers"] == {"d": headers.split(",")[0]}


@pytest.mark.parametrize(
    "header",
    ["a/d", "f'c (28 d)(psi)", "2nd load, peak [kN]", "ρ_l %", "if", "pi", "x" * 60, "V+", "b·d²"],
)
def test_every_suggested_spelling_finds_its_column(read, header):
    text = f'V;"{header}"\n5;7'
    with pytest.raises(InputError, match="no column") as refusal:
        read(text, ["qqq"])
    name = str(refusal.value).removesuffix(".").split("Choose from: V, ")[1]
    assert read(text, [name]).iloc[0, 0] == 7
    assert read(text, [], model=f"2 * {name}").iloc[0, 0] == 7


def test_a_header_with_a_slash_is_offered(read):
    with pytest.raises(InputError, match="For the column 'a/d', write a_d"):
        read("d,a/d\n1,2", [], model="a/d")


TWO_ROWS = "Beams\nid,Geometry,,Test,,Calc,\n,b,d,V,mode,V,mode\nA,1,2,3,x,4,y\n"


def test_two_rows_of_a_header_are_joined(read):
    names = ["b", "Geometry_d", "Test_V", "calc v"]
    assert read(TWO_ROWS, names, ["id"]).iloc[0].tolist() == [1, 2, 3, 4, "A"]
    with pytest.raises(InputError, match="Write Test_V or Calc_V"):
        read(TWO_ROWS, ["V"])
    with pytest.raises(InputError, match="Write V_test or V_calc"):
        read("id,V,\n,test,calc\nA,1,2", ["V"], drop_invalid=True)
    levels = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_product([["Test", "Calc"], ["V"]]))
    assert select_columns(levels, ["Calc_V"]).numbers.Calc_V.tolist() == [2]


def test_aligned_columns_may_have_blanks_and_spaces(read):
    text = (
        "series       b2    b   Test load\n"
        "Lab A       350  300       160.5\n"
        "Lab A            250        61.0\n"
        "Li and Wu   400  200        69.3\n"
    )
    tests = read(text, ["b", "test_load"], ["series"])
    assert tests.iloc[1].tolist() == [250, 61, "Lab A"]
    assert read(text, ["b2"], drop_invalid=True).b2.tolist() == [350, 400]


def test_zeros_are_offered_signed_first_and_dropping_them_warns(read):
    text = with_column("rho w", 0.2, 0)
    with pytest.raises(InputError, match=r"add --signed rho_w\. .*--drop-invalid, which loses 25"):
        read(text, ["V", "rho_w"])
    loss = read(text, ["V", "rho_w"], drop_invalid=True).attrs["notes"][-1]
    assert "3 of 12" in loss
    assert "one-sided" in loss


def test_a_small_loss_warns_only_if_it_is_one_sided():
    tests = beams(100)
    weakest = tests.assign(fc=tests.fc.mask(tests.V.rank() <= 6))
    assert "median V" in select_columns(weakest, NAMES, options=RowOptions(drop_invalid=True)).loss
    scattered = tests.assign(fc=tests.fc.mask(tests.index % 17 == 0))
    assert select_columns(scattered, NAMES, options=RowOptions(drop_invalid=True)).loss == ""


def test_only_the_rows_and_branches_in_use_need_numbers():
    tests = pd.DataFrame({"kind": [*"aabc"], "b": [1, 2, "-", "?"], "D": [None, 0, 5, None]})
    model = Formula("area = D^2; where(kind == 'b', area, b)")
    assert (
        select_columns(tests, [], model=model, options=RowOptions(where="kind != 'c'")).used.sum()
        == 3
    )
    with pytest.raises(InputError, match=r"1 of 4 rows .* row 3, column 'b': '\?' is not"):
        select_columns(tests, [], model=model)
    with pytest.raises(InputError, match="row 0, column 'D': the cell is blank"):
        select_columns(tests[:2], ["b"], options=RowOptions(where="D < 1"))


def test_a_text_that_no_row_has_or_that_is_spelt_twice_is_named(read):
    text = with_column("type", "cube", "Cube")
    assert "both 'cube' and 'Cube'" in read(text, where="type == 'cube'").attrs["notes"][0]
    with pytest.raises(InputError, match=r"No test is left.*No row has 'cub'"):
        read(text, where="type == 'cub'")


def test_a_series_named_once_beside_or_above_its_tests(read):
    beside = 'ref,b,V\nA,200,61\n,,75\n"""",,68\nB,300,99\n,,91\n'
    with pytest.raises(InputError, match="--fill-down b"):
        read(beside, ["V", "b"])
    tests = read(beside, ["V", "b"], ["ref"], fill_down=["ref", "b"])
    assert (tests.ref.tolist(), tests.b.tolist()) == ([*"AAABB"], [200] * 3 + [300] * 2)
    above = read("ref,V\nA,\n,61\n,75\nB,\n,99", ["V"], ["ref"], fill_down="ref")
    assert above.ref.tolist() == [*"AAB"]


def test_thai_workbook_has_no_row_of_means_in_any_column(workbook_path):
    for name in ("N_test", "fy", "fc"):
        assert len(read_tests(workbook_path, [name], sheet="C_CFST_NM")) == 1305


@pytest.mark.parametrize("mark", ["/* ", "--", "＃"])
def test_rarer_marks_of_a_comment(read, mark):
    assert read(CSV.replace("S4,", f"{mark}S4,")).attrs["left_out"] == {"commented": [6]}


def test_a_mean_that_was_formed_before_rounding_or_cut_off(read):
    mean = beams()[NAMES].mean()
    for values in ((mean + np.array([0, 0.02, -0.02])).round(2), mean.astype(int)):
        tests = read(CSV + ",".join(["Mean", *map(str, values)]))
        assert tests.attrs["left_out"] == {"summary": [14]}


def test_a_last_test_with_an_odd_name_may_repeat_the_weakest(read):
    rows = [f"S{i},{fc}" for i, fc in enumerate([41, 55, 23, 62, 38, 47, 68, 30, 52])]
    assert len(read("\n".join(["id,fc", *rows, "Control,23"]), ["fc"])) == 10


def test_the_mean_of_another_column_is_no_fault(read):
    text = beams().assign(ratio=1.1).to_csv(index=False) + "Mean,,,,1.1\nCOV,,,,0\n"
    assert read(text).attrs["left_out"] == {"summary": [14, 15]}


def test_the_index_of_a_frame_labels_its_rows():
    tests = beams().set_index("id")
    described = pd.concat([tests, tests.describe()])
    assert select_columns(described, ["V"]).used.tolist() == [True] * 12 + [False] * 8
    marked = tests.rename(index={"S4": "# S4"})
    assert select_columns(marked, NAMES).left_out == {"commented": ["# S4"]}
    with pytest.raises(InputError, match="transposed"):
        select_columns(tests.T, NAMES)


@pytest.mark.parametrize(
    ("header", "first", "rest"),
    [("units", "kN, mm", "kip, in"), ("units", "SI", "Imperial"), ("u", "kN", "t")],
)
def test_units_under_any_header_draw_a_note(read, header, first, rest):
    tests = beams().assign(lab="A", **{header: [first] * 9 + [rest] * 3})
    assert "different units" in read(tests.to_csv(index=False)).attrs["notes"][0]


def test_a_cell_with_a_unit_of_its_own(read):
    with pytest.raises(InputError, match="in a unit that the whole column shares"):
        read("V\n10 kN\n12 kN\n3 kip\n", ["V"])


@pytest.mark.parametrize("headers", ["d_in (mm),d_out (mm)", "d_in,do"])
def test_both_diameters_are_offered(read, headers):
    with pytest.raises(InputError, match=r"d_in.* or '?d_?o"):
        read(f"id,{headers}\nA,1,2\nB,3,4\n", ["d"])


def test_blanks_that_may_be_zeros_are_not_first_offered_filling():
    tests = beams().assign(rho=[0.2, None, "-"] * 4)
    with pytest.raises(InputError, match=r"enter 0 there and add --signed rho.*--fill-down"):
        select_columns(tests, ["V"], model=Formula("b * (1 + rho)"))


@pytest.mark.parametrize("headers", ["V+ (kN),V- (kN)", "V-,V+", "+V,-V", "V −,V -", "V',V*"])
def test_a_sign_tells_columns_apart(read, headers):
    with pytest.raises(InputError, match="'V' fits more than one column"):
        read(f"id,{headers}\nA,1,2", ["V"])
    for value, header in enumerate(headers.split(","), 1):
        name = header.removesuffix(" (kN)")
        assert read(f"id,{headers}\nA,1,2", [name]).iloc[0, 0] == value


@pytest.mark.parametrize(
    "text",
    [
        "mix,7,28,56\nA,24,36,39\nB,22,28,37",
        "7,28,56\n24,36,39\n22,28,37",
        "mix,2.8,28,56\nA,24,36,39\nmix,2.8,28,56\nB,22,28,37",
        "mix,strength,,\n,7,28,56\nA,24,36,39\nB,22,28,37",
    ],
)
def test_numbers_as_headers(read, text):
    labels = ["mix"] * ("mix" in text)
    assert read(text, ["28"], labels)["28"].tolist() == [36, 28]


@pytest.mark.parametrize("header", ["id,size,,V\n,b,d,", "size,,id,V\nb,d,,", "id,b,d,V\n,mm,mm,"])
def test_a_name_in_the_upper_row_of_a_header(read, header):
    tests = read(f"{header}\n1,100,200,41.2\n2,150,250,50.9", ["V"])
    assert (tests.V.tolist(), tests.attrs["notes"]) == ([41.2, 50.9], [])


@pytest.mark.parametrize("age", ["7", "28"])
def test_ages_down_a_column_are_no_headers(read, age):
    with pytest.raises(InputError, match="transposed"):
        read("age,A,B,C\n7,20,21,19\n28,31,35,29\n56,36,39,34\n90,38,41,37", [age])


def test_a_word_among_remarks_is_no_label(read):
    text = "series,bond,x\nA,good,30\nA,poor,32\nA,good,34\nA,average,32\nA,good,33\n"
    assert len(read(text, ["x"])) == 5


@pytest.mark.parametrize(
    "remarks",
    [",,average,,,", "good,poor,average,fair,good,poor", "low,high,average,low,average,high"],
)
def test_a_lone_word_between_unnamed_tests_is_kept_and_named(read, remarks):
    rows = map(",".join, zip(remarks.split(","), ["30", "34", "32", "31", "33", "36"], strict=True))
    tests = read("\n".join(["remark,x", *rows]), ["x"])
    assert len(tests) == 6
    assert re.search("labelled 'average': rows? 4", tests.attrs["notes"][0])


def test_a_mean_above_a_closing_remark_still_ends_the_table(read):
    tests = read("id,x\nA,31\nB,35\nC,30\nMean,32\nChecked,\n", ["x"], drop_invalid=True)
    assert tests.x.tolist() == [31, 35, 30]
