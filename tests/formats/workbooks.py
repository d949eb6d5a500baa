"""Writes workbooks in all three formats, with real times and dates."""

from datetime import datetime, time, timedelta

import openpyxl
import xlwt
from odf import opendocument, table, text

ERROR = "#N/A"
ABOVE = "merged with the cell above"


class Hidden(list):
    """A row."""


def save_workbook(path, sheets):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets)
    return path


def _xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            sheet.append(row)
            sheet.row_dimensions[number].hidden = isinstance(row, Hidden)
            for column in (column for column, value in enumerate(row, 1) if value == ABOVE):
                sheet.merge_cells(None, number - 1, column, number, column)
    book.save(path)


def _xls(path, sheets):
    book, forms = xlwt.Workbook(), {time: "hh:mm", datetime: "dd/mm/yyyy hh:mm", timedelta: "[h]:mm"}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            sheet.row(number).hidden = isinstance(row, Hidden)
            for column, value in enumerate(row):
                style = xlwt.easyxf(num_format_str=forms.get(type(value), "General"))
                if value == ABOVE:
                    sheet.merged_ranges.append((number - 1, number, column, column))
                elif value == ERROR:
                    sheet.row(number).set_cell_error(column, 0x2A)
                elif value is not None:
                    sheet.write(number, column, value / timedelta(1) if type(value) is timedelta else value, style)
    book.save(path)


def _ods_cell(value):
    if isinstance(value, datetime):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, time | timedelta):
        minutes = 60 * value.hour + value.minute if isinstance(value, time) else value // timedelta(minutes=1)
        return table.TableCell(valuetype="time", timevalue=f"PT{minutes // 60:02}H{minutes % 60:02}M00S")
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(**({} if value is None else {"valuetype": "string"}))
    cell.addElement(text.P(text=value or ""))
    return cell


def _ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for values in rows:
            row = table.TableRow(visibility="filter" if isinstance(values, Hidden) else "visible")
            for column, value in enumerate(values or [None]):
                row.addElement(table.CoveredTableCell() if value == ABOVE else _ods_cell(value))
                if value == ABOVE:
                    sheet.lastChild.childNodes[column].setAttribute("numberrowsspanned", 2)
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
