package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.apache.hadoop.fs.Path;

/** The XML parts in a workbook's archive. Only the list of sheets must be there: some writers leave out the styles. */
final class WorkbookParts implements Closeable {
    record Sheet(String name, String part, boolean visible) {}

    /** Is shown the start of each element, and may read on to the element's end. It returns whether to go on. */
    interface Visitor {
        boolean visit(XMLStreamReader element) throws XMLStreamException, IOException;
    }

    /** A part's tie to another part. */
    private record Link(String id, String type, String part) {}

    private final ZipFile zip;
    private final Map<String, ZipArchiveEntry> entries = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    /** The builder that replaces this constructor is newer than the Commons Compress of Spark 3.5. */
    @SuppressWarnings("deprecation")
    WorkbookParts(byte[] bytes) throws IOException {
        zip = new ZipFile(new SeekableInMemoryByteChannel(bytes));
        Collections.list(zip.getEntries())
                .forEach(entry -> entries.put(entry.getName().replace('\\', '/').replaceFirst("^/", ""), entry));
    }

    /** The sizes that an archive states may be false, so it is unpacked to count. */
    boolean unpacksWithin(long bytes) throws IOException {
        long room = bytes;
        byte[] buffer = new byte[1 << 16];
        for (ZipArchiveEntry entry : entries.values()) {
            try (InputStream in = zip.getInputStream(entry)) {
                for (int count = 0; count >= 0 && room > 0; count = in.read(buffer)) {
                    room -= count;
                }
            }
        }
        return room > 0;
    }

    List<Sheet> sheets() throws IOException {
        Map<String, String> parts = new HashMap<>();
        links(book()).forEach(link -> parts.put(link.id(), link.part()));
        List<Sheet> sheets = new ArrayList<>();
        read(book(), element -> {
            if (element.getLocalName().equals("sheet")) {
                String part = parts.getOrDefault(attribute(element, "id"), "");
                boolean shown = !attribute(element, "state").matches("hidden|veryHidden");
                sheets.add(new Sheet(attribute(element, "name"), part, shown));
            }
            return true;
        });
        if (sheets.isEmpty()) {
            throw new IOException("it has no sheet");
        }
        return sheets;
    }

    /** Whether days are counted from 1904, as on old Macs. */
    boolean countsFrom1904() throws IOException {
        List<String> stated = new ArrayList<>();
        read(book(), element -> {
            if (element.getLocalName().equals("workbookPr")) {
                stated.add(attribute(element, "date1904"));
            }
            return true;
        });
        return stated.contains("1") || stated.contains("true");
    }

    /** The texts that cells refer to by number. */
    List<String> sharedTexts() throws IOException {
        List<String> texts = new ArrayList<>();
        readOptional("sharedStrings", element -> {
            if (element.getLocalName().equals("si")) {
                texts.add(richText(element));
            }
            return true;
        });
        return texts;
    }

    /** The number format of each style. */
    List<CellFormat> formats() throws IOException {
        Map<String, String> codes = new HashMap<>();
        List<CellFormat> formats = new ArrayList<>();
        readOptional("styles", element -> {
            if (element.getLocalName().equals("numFmt")) {
                codes.put(attribute(element, "numFmtId"), attribute(element, "formatCode"));
            } else if (element.getLocalName().equals("cellXfs")) {
                while (element.nextTag() == XMLStreamConstants.START_ELEMENT) {
                    String id = attribute(element, "numFmtId");
                    formats.add(CellFormat.of(id.isEmpty() ? 0 : Integer.parseInt(id), codes.getOrDefault(id, "")));
                    skip(element);
                }
                return false;
            }
            return true;
        });
        return formats;
    }

    private String book() throws IOException {
        return linked("", "officeDocument").orElse("xl/workbook.xml");
    }

    private void readOptional(String type, Visitor visitor) throws IOException {
        String part = linked(book(), type).orElse("xl/" + type + ".xml");
        if (entries.containsKey(part)) {
            read(part, visitor);
        }
    }

    private Optional<String> linked(String from, String type) throws IOException {
        return links(from).stream()
                .filter(link -> link.type().endsWith("/" + type))
                .map(Link::part)
                .findFirst();
    }

    private List<Link> links(String from) throws IOException {
        String folder = from.substring(0, from.lastIndexOf('/') + 1);
        String list = folder + "_rels/" + from.substring(folder.length()) + ".rels";
        List<Link> links = new ArrayList<>();
        if (entries.containsKey(list)) {
            read(list, element -> {
                String target = attribute(element, "Target").replace('\\', '/');
                if (!target.isEmpty() && !attribute(element, "TargetMode").equals("External")) {
                    Path part = new Path(target.startsWith("/") ? target : "/" + folder + target);
                    links.add(new Link(
                            attribute(element, "Id"),
                            attribute(element, "Type"),
                            part.toString().substring(1)));
                }
                return true;
            });
        }
        return links;
    }

    void read(String part, Visitor visitor) throws IOException {
        ZipArchiveEntry entry = entries.get(part);
        if (entry == null || part.endsWith(".bin")) {
            throw new IOException(entry == null ? "it lacks its part " + part : "it is a binary workbook, .xlsb");
        }
        try (InputStream in = zip.getInputStream(entry)) {
            XMLStreamReader xml = parsers().createXMLStreamReader(in);
            boolean wanted = true;
            while (wanted && xml.hasNext()) {
                wanted = xml.next() != XMLStreamConstants.START_ELEMENT || visitor.visit(xml);
            }
        } catch (InvalidJobException e) {
            // A visitor's own refusal is an IllegalArgumentException too.
            throw e;
        } catch (XMLStreamException | IllegalArgumentException e) {
            throw new IOException("its part " + part + " is damaged");
        }
    }

    /** With no DTD there are no entities but the five of XML, whose uses newer JDKs would cut short. */
    private static XMLInputFactory parsers() {
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        for (String limit : List.of("maxGeneralEntitySizeLimit", "totalEntitySizeLimit")) {
            factory.setProperty("http://www.oracle.com/xml/jaxp/properties/" + limit, "0");
        }
        return factory;
    }

    /** An attribute in any namespace, or the empty text. */
    static String attribute(XMLStreamReader element, String name) {
        return Objects.toString(element.getAttributeValue(null, name), "");
    }

    /** The runs of a text joined, without the reading aids that stand above Japanese text. */
    static String richText(XMLStreamReader element) throws XMLStreamException {
        StringBuilder text = new StringBuilder();
        while (element.nextTag() == XMLStreamConstants.START_ELEMENT) {
            switch (element.getLocalName()) {
                case "t" -> text.append(element.getElementText());
                case "r" -> text.append(richText(element));
                default -> skip(element);
            }
        }
        return text.toString();
    }

    /** Reads on to the end of the element. */
    static void skip(XMLStreamReader element) throws XMLStreamException {
        for (int depth = 1; depth > 0; ) {
            int event = element.next();
            depth += event == XMLStreamConstants.START_ELEMENT ? 1 : event == XMLStreamConstants.END_ELEMENT ? -1 : 0;
        }
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
