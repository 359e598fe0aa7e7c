"""A program: prints a workbook's visible sheets as JSON. Its arguments are the file and the bytes it may use.

A few hundred bytes of workbook can declare billions of cells, and the library allocates what is declared.
That cannot be caught as an exception, so it happens in a process of its own.
"""

import contextlib
import datetime
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

DAMAGED = 3


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _main(path: str, most_bytes: int) -> int:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower limit is in force, or none can be set
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    sheets = {}
    try:
        with open(path, "rb") as file:  # noqa: PTH123 - by content, whatever the name ends in
            book = CalamineWorkbook.from_filelike(file)
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                rows = book.get_sheet_by_name(sheet.name).to_python()
                sheets[sheet.name] = [cells for row in rows if any(cells := list(map(_text, row)))]
    except MemoryError:
        raise
    except Exception:
        return DAMAGED
    sys.stdout.write(json.dumps(sheets))
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1], int(sys.argv[2])))
