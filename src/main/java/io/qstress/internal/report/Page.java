package io.qstress.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Markup;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The report's HTML as it is built. Every text passes through here, and is escaped. */
final class Page {
    private static final int LONGEST_SENTENCE = 2000;

    private final StringBuilder body = new StringBuilder();
    private final Map<String, String> links = new LinkedHashMap<>();
    private int sliders;
    private final List<Object> figures = new ArrayList<>();

    static String resource(String name) {
        try (InputStream in = requireNonNull(Page.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The console spells out theta, and the report need not. */
    static String symbols(String sentence) {
        return sentence.replace("theta = -", "θ = −")
                .replace("theta = ", "θ = ")
                .replace("every theta", "every θ");
    }

    void section(String id, String title, Runnable content) {
        section(id, title, title, content);
    }

    /** Where several sections share a link at the top of the page, the link leads to the first of them. */
    void section(String id, String title, String link, Runnable content) {
        links.putIfAbsent(link, id);
        open("section id=\"" + id + "\"", () -> {
            text("h2", title);
            content.run();
        });
    }

    /** The tag and its attributes are ours, never the user's. */
    void open(String tag, Runnable content) {
        body.append('<').append(tag).append('>');
        content.run();
        body.append("</").append(tag.replaceFirst(" .*", "")).append(">\n");
    }

    void text(String tag, String text) {
        open(tag, () -> body.append(Markup.escape(text)));
    }

    void paragraph(String text) {
        text("p", text);
    }

    void note(String text) {
        text("p class=\"note\"", text);
    }

    /** A sentence as the console has it, of which a very long one is cut. */
    void sentence(String tag, String text) {
        text(tag, symbols(text.length() > LONGEST_SENTENCE ? text.substring(0, LONGEST_SENTENCE) + "…" : text));
    }

    /**
     * A table's cell.
     *
     * @param beside smaller text that goes with it
     * @param attributes ours, never the user's
     */
    record Cell(String text, String beside, String attributes) {
        Cell(String text) {
            this(text, "", "");
        }

        /** A metric's value, with its value at the baseline beside it. */
        static Cell compared(String metric, Map<String, Double> now, Map<String, Double> baseline) {
            String before = Sentences.roughly(metric, baseline.getOrDefault(metric, Double.NaN));
            return new Cell(Sentences.roughly(metric, now.getOrDefault(metric, Double.NaN)), "from " + before, "");
        }
    }

    void table(List<String> header, List<List<String>> rows) {
        table("", header, Lists.map(rows, row -> Lists.map(row, Cell::new)));
    }

    void table(String style, List<String> header, List<List<Cell>> rows) {
        open(
                "div class=\"" + ("scroll " + style).strip() + "\"",
                () -> open("table", () -> {
                    open("thead", () -> open("tr", () -> header.forEach(cell -> text("th", cell))));
                    open("tbody", () -> rows.forEach(row -> open("tr", () -> row.forEach(this::cell))));
                }));
    }

    private void cell(Cell cell) {
        open(("td " + cell.attributes()).strip(), () -> {
            body.append(Markup.escape(cell.text()));
            if (!cell.beside().isEmpty()) {
                text("small", cell.beside());
            }
        });
    }

    /** A table with other rows at each position of the slider. */
    void slidingTable(List<String> header, List<List<List<String>>> frames) {
        figure("div class=\"scroll\"", Json.object("header", header, "frames", frames));
    }

    void charts(List<Chart> charts) {
        open("div class=\"charts\"", () -> charts.forEach(chart -> figure("figure", chart.form())));
    }

    private void figure(String tag, Object form) {
        open(tag + " data-figure=\"" + figures.size() + "\"", () -> figures.add(form));
    }

    /** The slider stays in view while any of the content is. */
    void sliding(double[] thetas, int start, Runnable content) {
        String id = sliders == 0 ? "theta" : "theta-" + sliders;
        sliders++;
        open("div data-thetas=\"" + Json.compact(thetas) + "\"", () -> {
            body.append("<div class=\"slider\"><label for=\"" + id + "\">Intensity</label><input id=\"" + id
                    + "\" type=\"range\" min=\"0\" max=\"" + (thetas.length - 1) + "\" value=\"" + start
                    + "\" autocomplete=\"off\"" + (thetas.length == 1 ? " disabled" : "") + "><output for=\"" + id
                    + "\"></output></div>\n");
            content.run();
        });
    }

    String html(String title, String subtitle) {
        // With no "<" in it, the JSON cannot end its element, whatever the names are.
        String data = Json.compact(Json.object("figures", figures)).replace("<", "\\u003c");
        String contents = links.entrySet().stream()
                .map(link -> "<a href=\"#" + link.getValue() + "\">" + Markup.escape(link.getKey()) + "</a>\n")
                .collect(Collectors.joining());
        Map<String, String> parts = Map.of(
                "title", Markup.escape(title),
                "subtitle", Markup.escape(subtitle),
                "contents", contents,
                "body", body.toString(),
                "data", data,
                "style", resource("report.css"),
                "library", resource("echarts.common.min.js"),
                "script", resource("report.js"));
        return Pattern.compile("\\{\\{(\\w+)}}")
                .matcher(resource("report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(parts.get(slot.group(1)))));
    }
}
