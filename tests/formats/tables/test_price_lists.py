"""Price lists as makers print them. Bores are those of ISO 4427, AWWA C900, ASTM D1785 and ASTM F714."""

# ruff: noqa: E501

import pytest
from table_files import imported, merged, workbook

import wdsdesigner as wds
from wdsdesigner.formats.tables.exporting import write_tables
from wdsdesigner.formats.tables.kinds import CATALOGUE
from wdsdesigner.formats.tables.reading.answers import Answers, OpenQuestion
from wdsdesigner.model.derived.size_names import size_names
from wdsdesigner.model.pipe_standards import BAR
from wdsdesigner.model.templates import TEMPLATES, template_catalogue

PER_FT = 1 / 0.3048


def read(folder, content, **answers):
    """Each row as its name, its bore in mm, its price a metre and its rating in bar; and the notices."""
    project, notices = imported(folder, "catalogue", content, wds.Project(), answers=Answers(**answers))
    rows = [
        (name, size.diameter * 1000, size.cost, size.pressure_rating and size.pressure_rating / BAR)
        for size, name in size_names(project).items()
    ]
    return rows, notices


def close_to(rows):
    return [
        tuple(pytest.approx(v, rel=0.002) if isinstance(v, int | float) else v for v in row) for row in rows
    ]


PE = [
    ("OD 63 PN 16", 51.4, 5, 16),
    ("OD 63 PN 10", 55.4, 4, 10),
    ("OD 110 PN 16", 90, 15, 16),
    ("OD 110 PN 10", 96.8, 11, 10),
]
WALLS = [[63, 3.8, 4, 5.8, 5], [110, 6.6, 11, 10, 15]]
SAME_PE = {
    "classes across": "HDPE PE100 pressure pipe. Prices per metre\nSize (mm),PN10,PN16\n63,4,5\n110,11,15",
    "classes across, with gaps": "PE 100\nOD (mm);PN 6 €/m;PN 10 €/m;PN 16 €/m\n63;-;4,00;5,00\n110;;11,00;15,00",
    "numbers under PN": "PE100\nOD mm,PN (bar),\n,10,16\n63,4,5\n110,11,15",
    "a row of SDRs and one of PNs": "SDR,17,11\nPN,10,16\nOD (mm),$/m,$/m\n63,4,5\n110,11,15\nMaterial: PE100",
    "pairs of columns": "PE\nOD,PN 10,,PN 16,\nmm,Wall (mm),Price/m,Wall (mm),Price/m\n63,3.8,4,5.8,5\n110,6.6,11,10,15",
    "merged pairs": merged(
        workbook(A=[["HDPE"], ["Ø", "PN10", None, "PN16"], [None, *["e (mm)", "EUR/m"] * 2], *WALLS]),
        "A1:E1", "A2:A3", "B2:C2", "D2:E2",
    ),
    "walls, then prices": merged(
        workbook(A=[
            ["PE100"], ["OD (mm)", "Wall thickness (mm)", None, "Price per 6 m"], [None, *["PN10", "PN16"] * 2],
            [63, 3.8, 5.8, 24, 30], [110, 6.6, 10, 66, 90],
        ]),
        "A2:A3", "B2:C2", "D2:E2",
    ),
    "a table for each class": "PE100\nOD,PN10\n63,4\n110,11\n\nOD,PN16\n63,5\n110,15",
    "units twice, and totals": "Material,Size (mm),PN10 per m,PN16 per m\n,mm,,\nPE100,63,4,5\nPE100,110,11,15\nTotal,173,15,20",
    "in French": "PE100\nDiamètre extérieur (mm);Épaisseur (mm);PN;Prix HT €/ml\n63;3,8;10;4\n110;6,6;-do-;11\n63;5,8;16;5\n110;10;16;15",
    "a column for each coil": "PE100\nDN/OD (mm),PN,50m coil,100m coil\n63,10,250,400\n63,16,250,\n110,10,550,\n110,16,750,",
    "headings": "Size (mm),Price per m\nPE100\nPN10 SDR17\n63,4\n110,11\nPN16 SDR11\n63,5\n110,15",
    "a size once for its classes": "OD,PN,Material,Price/m\n63,10,PE100,4\n,16,PE100,5\n110,10,PE100,11\n,16,PE100,15",
    "a class once for its sizes": "PN,Size,Wall,Price/m,C\n10,63,3.8,4,140\n,110,6.6,11,140\n16,63,5.8,5,140\n,110,10,15,140",
    "size by wall": "Dimension,PN,Price/m,Material\n63 x 3.8,10,4,PE\n63x5.8,16,5,PE\n110 × 6.6,10,11,PE\n110 x 10,16,15,PE",
    "descriptions": "Code,Description,Unit,List price\n"
    "A1,HDPE PIPE PE100 63MM PN10 SDR17 100M COIL,Each,400\nA2,HDPE PIPE PE100 63MM PN16 SDR11 X 50M,Coil,250\n"
    "A3,HDPE PIPE PE100 110MM PN10 SDR17 BLACK,m,11\nA4,HDPE PIPE PE100 110MM PN16 SDR11 6M LONG,Length,90\n"
    "A5,HDPE PIPE PE100 160MM PN16 SDR11 6M LONG,Length,POA\nB1,PE100 ELBOW 110MM PN16,Each,12",
    "sticks and coils": "PE100\nOD,PN,Price per 6 m length,Price per 100 m coil\n63,10,30,400\n63,16,36,500\n110,10,66,\n110,16,90,-",
    "a column of lengths": "PE100\nOD,PN,Length (m),Price each\n63,10,100,400\n63,16,50,250\n110,10,5.8,63.8\n110,16,12,180",
    "lengths that are not the price's": "PE100\nOD,PN,Coil length,Price per m\n63,10,50/100,4\n63,16,100,5\n110,10,,11\n110,16,,15",
    "a note on the length": "PE100\nOD,PN10,PN16\n63,24,30\n110,66,90\nAll prices are per 6 m length and exclude VAT",
    "with and without tax": "OD,ID,PN,Price/m ex VAT,Price/m incl. VAT,C\n63,55.4,10,4,9,140\n63,51.4,16,5,9,140\n"
    "110,96.8,10,11,20,140\n110,90,16,15,20,140",
    "two rows of headers": "Diameter (mm),,PN,Price,C\nOutside,Inside,,per 100 m,\n63,55.4,10,400,140\n63,51.4,16,500,140\n"
    "110,96.8,10,1100,140\n110,90,16,1500,140",
}  # fmt: skip


@pytest.mark.parametrize("case", SAME_PE)
def test_one_range_of_pipes_reads_the_same_however_it_is_printed(tmp_path, case):
    rows = [(name.replace("PN1", "PN 1"), *rest) for name, *rest in read(tmp_path, SAME_PE[case])[0]]
    assert rows == close_to(PE)


OTHERS = {
    "an SDR gives the rating": (
        "Material,OD (mm),SDR,Price/m\nPE80,110,11,12\nPE100,110,SDR 11,15",
        [("OD 110 PE80 SDR 11", 90, 12, 12.5), ("OD 110 PE100 SDR 11", 90, 15, 16)],
    ),
    "one price for two classes": (
        merged(
            workbook(A=[["PE100"], ["OD", "PN10", "PN16"], [63, 5], [110, "on request"]]), "B3:C3", "B4:C4"
        ),
        [("OD 63 PN 16", 51.4, 5, 16), ("OD 63 PN 10", 55.4, 5, 10)],
    ),
    "two materials": (
        "Material,Size,Class,Rate (R/m)\nuPVC,110,Class 9,7\nDuctile iron,DN100,C40,30",
        [("OD 110 uPVC Class 9", 99.4, 7, 9), ("DN 100 Ductile iron C40", 100, 30, 40)],
    ),
    "materials across": (
        "Bore (mm),PVC,Ductile iron\n100,7,30\nPrices per metre",
        [("100 mm PVC", 100, 7, None), ("100 mm Ductile iron", 100, 30, None)],
    ),
    "kg per square centimetre": (
        "uPVC pipes, Rs. per metre\nSize (mm),6 kg/cm2,10 kgf/cm²\n110,300,480",
        [("OD 110 10 kg/cm²", 96.8, 480, 9.8), ("OD 110 6 kg/cm²", 101.6, 300, 5.88)],
    ),
    "C900": (
        "AWWA C900 PVC\nSize (in),DR 18,DR 25\n8,12,9\nPrices per foot",
        [('8" DR 18', 204.3, 12 * PER_FT, 16.22), ('8" DR 25', 211.5, 9 * PER_FT, 11.49)],
    ),
    "schedule 40": (
        "PVC Schedule 40\nNom. size,Max. working pressure (psi),$/100'\n¾,480,50\n1-1/2,330,120\n2,280,160",
        [
            ('3/4" Sch 40', 20.93, 0.5 * PER_FT, 33.1),
            ('1 1/2" Sch 40', 40.89, 1.2 * PER_FT, 22.75),
            ('2" Sch 40', 52.5, 1.6 * PER_FT, 19.3),
        ],
    ),
    "inches with their own outside": (
        'Size,O.D. (in),Min. wall (in),Price per 20 ft stick,C\n"4""",4.5,0.409,100,150',
        [('4"', 93.5, 5 * PER_FT, None)],
    ),
    "one bore in two ratings": (
        "Bore (mm),Rating (bar),Price/m,C\n100,25,40,130\n100,40,48,130",
        [("100 mm 25 bar", 100, 40, 25), ("100 mm 40 bar", 100, 48, 40)],
    ),
    "bores beside their walls": (
        "Diameter (mm),Wall (mm),Material,Price/m\n51.4,5.8,PE100,5\n90,10,PE100,15",
        [("51.4 mm", 51.4, 5, None), ("90 mm", 90, 15, None)],
    ),
    "ductile iron has a lining": (
        "Ductile iron C40\nOD,Wall,Price/m\n118,4.4,50",
        [("OD 118 C40", 101.2, 50, 40)],
    ),
    "copper tube sizes": (
        "PE4710 IPS and CTS\nSize (in),Type,DR,Price/m\n1,CTS,9,1",
        [('1" DR 9', 22.2, 1, 17.24)],
    ),
    "our own header": (
        "diameter_mm,cost_per_m,material\n63,1,PE100\n90,2,PE100\n110,3,PE100",
        [("63 mm", 63, 1, None), ("90 mm", 90, 2, None), ("110 mm", 110, 3, None)],
    ),
}


@pytest.mark.parametrize("case", OTHERS)
def test_other_trades_lists(tmp_path, case):
    content, expected = OTHERS[case]
    assert read(tmp_path, content)[0] == close_to(expected)


QUESTIONS = [
    ("Size (mm),Price/m,C\n63,1,140\n90,2,140\n110,3,140", {"diameter_is": "outside", "sdr": 11}, (51.4, 1)),
    ("Size (mm),Price/m,C\n63,1,140\n90,2,140\n110,3,140", {"diameter_is": "inside"}, (63, 1)),
    ("Diameter,Material,Price/m\n200,PVC,1\n250,PVC,2", {"diameter_is": "inside"}, (200, 1)),
    ("uPVC\nSize (mm),SDR,Price/m\n63,21,1\n110,21,2\n165,21,3", {"diameter_is": "outside"}, (57, 1)),
    (
        "Diameter (mm),PN,Price/m\n63,16,1\n110,16,2",
        {"diameter_is": "outside", "material": "PE100"},
        (51.4, 1),
    ),
    ("Steel\nDiameter (mm),Price/m\n114.3,1\n168.3,2", {"diameter_is": "outside", "sdr": 20}, (102.9, 1)),
    (
        "Description,Price\nOD 32 x 50m PE80 SDR11,75\nOD 110 x 6m PE80 SDR11,60",
        {"price_per": 6},
        (26, 1.5),
    ),
    (
        "Size (mm),PN,Price/m,C\n110,16,1,140\n160,16,2,140\n200,16,3,140",
        {"diameter_is": "outside", "material": "PE100"},
        (90, 1),
    ),
    ("DN,Price/m,C\n100,1,130", {"diameter_is": "inside"}, (100, 1)),
    ("Size (in),DR,Price/m,C\n4,11,1,150", {"diameter_is": "ips"}, (93.5, 1)),
    ("OD,PN,Price/m,Material\n110,10,1,HDPE", {"material": "PE80"}, (93.8, 1)),
    ("OD,SDR 17,SDR 11\n110,1,2", {"material": "PE100"}, (90, 2)),
    ("Bore,Price per length,C\n100,30,130", {"price_per": 6}, (100, 5)),
    ("Bore,Unit price,Length (m),C\n100,30,6,130", {"price_per": 1}, (100, 30)),
    ("Bore,Price,C\n100,30,130\nSupplied in 6 m lengths", {"price_per": 6}, (100, 5)),
    ("Label,Bore,Price,C\n100 x 6m,100,30,130", {"price_per": 6}, (100, 5)),
    ("Bore,Price/m\n100,5", {"roughness": 130}, (100, 5)),
]


@pytest.mark.parametrize(("content", "answers", "first"), QUESTIONS)
def test_what_a_list_leaves_open_is_asked(tmp_path, content, answers, first):
    given = {}
    for key, answer in answers.items():
        with pytest.raises(OpenQuestion) as question:
            read(tmp_path, content, **given)
        assert key in question.value.settled_by
        given[key] = answer
    assert read(tmp_path, content, **given)[0][0][1:3] == pytest.approx(first, rel=0.002)


THIN_AND_THICK = "\nOD (mm),SDR,Price/m\n110,11,18\n110,26,8"
RATINGS = [
    *(
        (f"PE100 pipe {title}{THIN_AND_THICK}", [16, 6.3])
        for title in ("6-16 bar", "PN 6 - 16", "up to PN16", "PN 16/10", "tested to 24 bar", "PN16")
    ),
    (f"PE100\nFor PN25 fittings{THIN_AND_THICK}", [16, 6.3]),
    ("PE100\nOD,SDR,Price/m\n110,11,18\nLDPE pipe\n63,11,6", [4, 16]),
    ("PE100\nOD,SDR,Price/m,C\n110,11,18,140\nGarden hose\n63,11,6,140", [None, 16]),
    ("PE100 & MDPE\nOD,Grade,SDR,Price/m\n32,MDPE,11,2\n110,PE100,11,18", [12.5, 16]),
    ("PVC-O Class 500\nOD,ID,Price/m\n110,104,10", [None]),
    ("PVC PBA\nOD,Class,Wall,Price/m\n60,15,3.3,18", [7.5]),
    ("PVC\nOD,Class,Wall,Price/m\n60,15,3.3,18", [None]),
    ("uPVC to IS 4985\nOD,Class,Wall,Price/m\n110,III,3.7,2\n110,6,7.5,5", [12.25, 5.88]),
    ("Concrete\nBore,Class,Price/m\n300,C40,50", [None]),
    ("Bore,W.P. (bar),Price/m,C\n57,6,4,140", [6]),
    ("Bore,Bar,Price/m,C\n57,6,4,140", [6]),
    ("Bore,Working pressure,Price/m,C\n57,1 200 kPa,4,140", [12]),
    ("Bore,Price/m,C\n57,4,140\nAll pipes are rated PN 6", [6]),
    ("Bore,Rating,Price/m,C\n57,16,4,140", [None]),
]


@pytest.mark.parametrize(("content", "bars"), RATINGS)
def test_no_pipe_is_rated_above_what_its_list_and_its_wall_bear_out(tmp_path, content, bars):
    assert [row[3:] for row in read(tmp_path, content)[0]] == close_to([(each,) for each in bars])


@pytest.mark.parametrize("heading", ["Price per m (EUR)", "Rate/m (NRs)", "Total cost ($/m)", "Total ($/m)"])
def test_a_price_may_have_its_currency_anywhere(tmp_path, heading):
    content = f"Specification,{heading}\n8-inch PVC C900 DR18,R 1 180.00"
    assert [row[1:3] for row in read(tmp_path, content)[0]] == close_to([(204.3, 1180)])


def test_an_answer_gives_way_to_what_the_list_says(tmp_path):
    content = "Material,Size,SDR,Price/m\nPE100,110,11,15\nSteel,DN 100,,30"
    rows, _ = read(tmp_path, content, diameter_is="inside", price_per=6, sdr=26)
    assert [row[1:3] for row in rows] == close_to([(90, 15), (100, 30)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("OD,Wall,Price per kg,C\n63,5.8,2,140", "the unit of column"),
        ("OD,ID,Wall,Price/m,C\n63,60,5.8,2,140", "row 2: the bore is more than"),
        ("OD,Wall,Price/m,C\n63,40,2,140", "row 2: the bore does not lie between"),
        ("Bore,Rating,Price/m,C\n50,10-16 bar,2,140", "row 2: .* names several classes"),
        ("Bore,PN,Price/m,C\n50,16,2,140\n50,16,3,140", "row 3: this diameter is also in row 2"),
        ("Bore,Class,Price/m,C\n50,PN10 / PN16,2,140", "row 2: .* names several classes"),
        (
            merged(workbook(A=[["OD", "Bore", "Price/m"], [63, None, 5]]), "A2:B2"),
            "row 2: .* is merged across",
        ),
        ("Bore,Price/m,C\n50,on request,140", "no row has both"),
        ("PE100\nOD,PN10,PN16\n63,4,5\n,PN20,PN25\n90,6,7", "row 4"),
        ("PE100\nOD,PN10,PN16\n63,4,5\nDN,K9,C40\n100,6,7", "row 4: a table with other columns"),
    ],
)
def test_what_cannot_be_right_is_refused(tmp_path, content, message):
    with pytest.raises(wds.InputError, match=message):
        read(tmp_path, content)


def test_all_that_was_worked_out_or_left_out_is_told(tmp_path):
    content = "PE100\nSize (mm),PN10,PN16,Class B\n63,4,on request,\n110,11,15,"
    _, notices = read(tmp_path, content)
    for told in (
        "outside diameter",
        "walls were worked out",
        "usual 140",
        "price: row 3 PN 16",
        "read per m",
    ):
        assert told in notices
    assert "no pressure is known for K9" in read(tmp_path, "DN,Material,Class,Price/m\n100,DI,K9,30")[1]


@pytest.mark.parametrize("name", TEMPLATES)
@pytest.mark.parametrize("flow_unit", [wds.FlowUnit.LPS, wds.FlowUnit.GPM])
def test_a_template_has_classes_and_reads_back_from_its_export(tmp_path, name, flow_unit):
    sizes = template_catalogue(name, wds.HeadLoss.HAZEN_WILLIAMS)
    assert len({size.pressure_rating for size in sizes} - {None}) > 1
    project = wds.Project(catalogue=sizes, units=wds.Units(flow_unit=flow_unit))
    write_tables(project, tmp_path / "out.csv", CATALOGUE)
    again, _ = imported(tmp_path, "catalogue", (tmp_path / "out.csv").read_bytes(), project)
    assert set(again.catalogue) == set(sizes)
    assert len(set(size_names(project).values())) == len(sizes)
