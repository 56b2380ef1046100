import pytest
from builders import town
from table_files import PRICES, imported

import wdsdesigner as wds


@pytest.mark.parametrize(
    "text",
    [
        PRICES,
        "\ufeffPrices 2026\n\nRoughness;Diameter (mm);Cost (€/m)\n130;100;27,5 €\n;;\n140;300;1.240,5 €\n",
        'Diameter [m]\tPrice per km\troughness\n0.3\t"1,240,500"\t140\n0.1\t27500\t130',
        'diameter_mm, cost_per_m, roughness\n100, $27.50, 130\n300,"$1,240.50",140,\n',
    ],
)
def test_a_catalogue_reads_the_same_however_it_was_typed(tmp_path, text):
    sizes = imported(tmp_path, "catalogue", text, town("S-a"))[0].catalogue
    assert [v for s in sizes for v in (s.diameter, s.cost, s.roughness)] == pytest.approx(
        [0.1, 27.5, 130, 0.3, 1240.5, 140]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRICES.replace("27.5", '"12,5O"'), 't.csv, row 2: cost "12,5O" is not a number.'),
        (PRICES.replace("27.5", "27,5"), "row 2: there are more cells than headers"),
        ("diameter_mm;cost_per_m;roughness\n100;1.240;130", "decimal mark or a thousands separator"),
        (PRICES.replace("300", "100"), "row 3: this diameter is also in row 2"),
        (PRICES.replace("130", "0.05"), "cannot be a Hazen-Williams C"),
        (PRICES.replace("_mm", "_cubits"), 'unit of column "diameter_cubits"'),
        ("100,27.5,130", "no header row"),
    ],
)
def test_a_bad_catalogue_says_where_and_why(tmp_path, text, message):
    with pytest.raises(wds.InputError, match=message):
        imported(tmp_path, "catalogue", text, town("S-a"))


def test_limits_take_their_unit_from_the_header(tmp_path):
    text = "Node ID,Min pressure (psi),Max pressure (ft)\na,43.33,200\nb,,\n"
    first = imported(tmp_path, "limits", text, town("S-a a-b"))[0].network.junctions[0]
    assert (first.min_pressure, first.max_pressure) == pytest.approx((30.48, 60.96))
    with pytest.raises(wds.InputError, match='row 3: "b" is not a junction'):
        imported(tmp_path, "limits", text, town("S-a"))
