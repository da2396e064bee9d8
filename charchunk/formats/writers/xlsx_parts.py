"""The fixed XML of a workbook (Office Open XML, ECMA-376)."""

from collections.abc import Iterable

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# Positions in `cellXfs` below.
TEXT, BOLD, LINK, RIGHT_ALIGNED, NUMBER = 1, 2, 3, 4, 5

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_NAMESPACES = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main" xmlns:r="{_RELATIONS}"'
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_FONT = '<sz val="11"/>{}<name val="Calibri"/>'
# Number format 49 is "Text", so that a cell stays text after it has been edited.
_AS_TEXT = 'numFmtId="49" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"'
_STYLES = f"""<styleSheet {_NAMESPACES}>
<fonts count="3">
<font>{_FONT.format("")}</font>
<font><b/>{_FONT.format("")}</font>
<font><u/>{_FONT.format('<color rgb="FF0563C1"/>')}</font>
</fonts>
<fills count="2">
<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
</fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="6">
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf fontId="0" {_AS_TEXT}/>
<xf fontId="1" {_AS_TEXT}/>
<xf fontId="2" {_AS_TEXT}/>
<xf fontId="0" {_AS_TEXT} applyAlignment="1"><alignment horizontal="right"/></xf>
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" applyAlignment="1">
<alignment horizontal="left"/></xf>
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def _relationships(targets: Iterable[tuple[str, str]], more: str = "") -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"{more}/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def links(addresses: Iterable[str]) -> str:
    return _relationships((("hyperlink", to) for to in addresses), ' TargetMode="External"')


def sheet_opening(widths: Iterable[int]) -> str:
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )
    return (
        f'<worksheet {_NAMESPACES}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{columns}</cols><sheetData>"
    )


def sheet_ending(last_cell: str, linked_cells: list[str]) -> str:
    linked = "".join(
        f'<hyperlink ref="{cell}" r:id="rId{number}"/>'
        for number, cell in enumerate(linked_cells, 1)
    )
    linked = f"<hyperlinks>{linked}</hyperlinks>" if linked else ""
    return f'</sheetData><autoFilter ref="A1:{last_cell}"/>{linked}</worksheet>'


def package(sheet_count: int) -> dict[str, str]:
    """Every part but the sheets, by its path."""
    numbers = range(1, sheet_count + 1)
    contents = [("worksheet", f"worksheets/sheet{number}.xml") for number in numbers]
    contents.append(("styles", "styles.xml"))
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_CONTENT}.{kind}+xml"/>'
        for kind, path in [("sheet.main", "workbook.xml"), *contents]
    )
    sheets = "".join(f'<sheet name="Sheet{n}" sheetId="{n}" r:id="rId{n}"/>' for n in numbers)
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>'
        ),
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": (
            f"<workbook {_NAMESPACES}><bookViews><workbookView/></bookViews>"
            f"<sheets>{sheets}</sheets></workbook>"
        ),
        "xl/_rels/workbook.xml.rels": _relationships(contents),
        "xl/styles.xml": _STYLES,
    }
