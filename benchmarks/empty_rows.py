"""Importing two prices that stand above a million empty formatted rows. The target is under 2 s.

python benchmarks/empty_rows.py

Each import runs in a new process, so its time and memory include loading the libraries.
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

ROWS, TARGET = 1_000_000, 2.0
_PRICES = [["diameter_mm", "cost_per_m", "roughness"], [100, 27.5, 130], [150, 41, 130]]
_CELLS = "".join(f'<c r="{column}{{0}}" s="1"/>' for column in "ABC")
_HEIGHT = 'customFormat="false" ht="12.8" hidden="false" customHeight="true" outlineLevel="0"'
_EMPTY_ROWS = {
    "XLSX, a format on each row": '<row r="{0}" s="1" customFormat="1"/>',
    "XLSX, a format on three cells of each row": f'<row r="{{0}}" spans="1:3">{_CELLS}</row>',
    "XLSX, those and a height, as LibreOffice writes it": f'<row r="{{0}}" {_HEIGHT}>{_CELLS}</row>',
}


def write_workbook(path: Path, empty_row: str) -> None:
    import openpyxl

    book, plain = openpyxl.Workbook(), io.BytesIO()
    for row in _PRICES:
        book.active.append(row)
    book.active["B2"].number_format = "0.00"
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            before, end, after = old.read(name).partition(b"</sheetData>")
            with io.BufferedWriter(new.open(name, "w")) as part:
                part.write(before)
                if end:
                    part.writelines(empty_row.format(line).encode() for line in range(4, 4 + ROWS))
                part.write(end + after)


def write_text(path: Path) -> None:
    path.write_text(
        "".join(f"{','.join(map(str, row))}\n" for row in _PRICES) + ",,\n" * ROWS, newline="\r\n"
    )


def import_prices(path: Path, case: str) -> None:
    began = time.perf_counter()
    from wdsdesigner.formats.tables.importing import with_table
    from wdsdesigner.formats.tables.kinds import CATALOGUE
    from wdsdesigner.formats.tables.reading.table import read_table
    from wdsdesigner.model.project import Project

    project, _ = with_table(read_table(path, CATALOGUE, Project()), Project())
    seconds = time.perf_counter() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000  # Linux counts in kB
    print(f"| {case} | {len(project.catalogue)} | {seconds:.1f} | {megabytes:.0f} |")
    sys.exit(seconds >= TARGET or len(project.catalogue) != 2)


def main() -> None:
    print("| File | Prices read | Seconds | Peak memory, MB |")
    print("| --- " * 4 + "|", flush=True)
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        book, text = Path(folder, "prices.xlsx"), Path(folder, "prices.csv")
        for case, empty_row in _EMPTY_ROWS.items():
            write_workbook(book, empty_row)
            runs.append(subprocess.run([sys.executable, __file__, book, case]))
        write_text(text)
        runs.append(subprocess.run([sys.executable, __file__, text, "CSV, a line of commas for each row"]))
    sys.exit(any(run.returncode for run in runs))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        import_prices(Path(sys.argv[1]), sys.argv[2])
    else:
        main()
