package io.qstress.internal.csv;

import static io.qstress.internal.csv.WorkbookParts.attribute;

import io.qstress.api.InvalidJobException;
import java.io.IOException;
import java.util.List;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** Reads the cells of a workbook's sheets as text. */
final class SheetCells {
    private final WorkbookParts parts;
    private final List<String> sharedTexts;
    private final List<CellFormat> formats;
    private final boolean from1904;
    private final String mark;
    private final String file;

    /** The last cell that was read. A row or a cell that states no place follows the one before it. */
    private CellPlace place = new CellPlace(0, 0);

    /** Numbers are written with this decimal mark. */
    SheetCells(WorkbookParts parts, String mark, String file) throws IOException {
        this.parts = parts;
        sharedTexts = parts.sharedTexts();
        formats = parts.formats();
        from1904 = parts.countsFrom1904();
        this.mark = mark;
        this.file = file;
    }

    boolean holdsAnything(WorkbookParts.Sheet sheet) throws IOException {
        boolean[] found = {false};
        parts.read(sheet.part(), element -> {
            if (element.getLocalName().equals("c")) {
                String text = text(element);
                found[0] = text == null || !text.isEmpty();
            }
            return !found[0];
        });
        return found[0];
    }

    SheetGrid read(WorkbookParts.Sheet sheet) throws IOException {
        SheetGrid grid = new SheetGrid(file);
        place = new CellPlace(0, 0);
        parts.read(sheet.part(), element -> {
            switch (element.getLocalName()) {
                case "row" -> {
                    String number = attribute(element, "r");
                    place = new CellPlace(number.isEmpty() ? place.row() + 1 : Integer.parseInt(number), 0);
                }
                case "c" -> add(element, grid);
                case "mergeCell" -> {
                    String[] corners = attribute(element, "ref").split(":", -1);
                    grid.merge(CellPlace.parse(corners[0]), CellPlace.parse(corners[corners.length - 1]));
                }
                default -> {}
            }
            return true;
        });
        return grid;
    }

    private void add(XMLStreamReader cell, SheetGrid grid) throws XMLStreamException, IOException {
        String address = attribute(cell, "r");
        place = address.isEmpty() ? new CellPlace(place.row(), place.column() + 1) : CellPlace.parse(address);
        String text = text(cell);
        if (text == null) {
            throw new InvalidJobException("Cannot read " + file + ": the formula in " + place
                    + " has no stored value. Open the workbook in a spreadsheet program, and save it again.");
        } else if (!text.isEmpty()) {
            grid.add(place, text);
        }
    }

    /** Null for a formula that was never computed. */
    private @Nullable String text(XMLStreamReader cell) throws XMLStreamException, IOException {
        String type = attribute(cell, "t");
        String style = attribute(cell, "s");
        String stored = null;
        boolean formula = false;
        while (cell.nextTag() == XMLStreamConstants.START_ELEMENT) {
            formula |= cell.getLocalName().equals("f");
            switch (cell.getLocalName()) {
                case "v" -> stored = cell.getElementText().strip();
                case "is" -> stored = WorkbookParts.richText(cell).strip();
                default -> WorkbookParts.skip(cell);
            }
        }
        if (stored == null || stored.isEmpty()) {
            // A formula whose result is the empty text stores that, and says that it is text.
            return formula && (stored == null || !type.matches("str|inlineStr")) ? null : "";
        }
        int index = style.isEmpty() ? 0 : Integer.parseInt(style);
        CellFormat format = index >= 0 && index < formats.size() ? formats.get(index) : CellFormat.GENERAL;
        return switch (type) {
            case "s" -> shared(Integer.parseInt(stored));
            case "b" -> stored.equals("1") || stored.equalsIgnoreCase("true") ? "TRUE" : "FALSE";
            case "d" -> format.isoDate(stored);
            case "", "n" -> number(stored, format);
            default -> stored;
        };
    }

    private String shared(int index) throws IOException {
        if (index < 0 || index >= sharedTexts.size()) {
            throw new IOException("a cell's text is missing from its part sharedStrings.xml");
        }
        return sharedTexts.get(index).strip();
    }

    /** What is no finite number stays as it is written, so that it is judged as any other cell is. */
    private String number(String stored, CellFormat format) {
        try {
            double number = Double.parseDouble(stored);
            return Double.isFinite(number) ? format.number(number, from1904).replace(".", mark) : stored;
        } catch (NumberFormatException e) {
            return stored;
        }
    }
}
